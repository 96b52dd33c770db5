/**
 * The least that a queue on a Durable Object can do: one row written for each call, and no index, auth or checks.
 * It answers the same three calls as Millrace, so the same load drives both. A receive gets one whole earlier send.
 */
import { DurableObject } from "cloudflare:workers";

interface Env {
  FLOOR: DurableObjectNamespace<Floor>;
}

type Sent = { body: string } | { messages: { body: string }[] };

export class Floor extends DurableObject<Env> {
  readonly #sql = this.ctx.storage.sql;
  #sent = 0;
  #received = 0;

  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env);
    this.#sql.exec("CREATE TABLE IF NOT EXISTS calls (id INTEGER PRIMARY KEY, leased INTEGER, reply TEXT)");
  }

  override async fetch(request: Request): Promise<Response> {
    if (request.url.endsWith("/send")) return this.#send(await request.json());
    if (request.url.endsWith("/ack")) return this.#ack(await request.json());
    await request.json();
    return this.#receive();
  }

  #send(sent: Sent): Response {
    const id = ++this.#sent;
    const receipt = String(id);
    const messages = ("messages" in sent ? sent.messages : [sent]).map(({ body }) => ({ body, receipt }));
    this.#sql.exec("INSERT INTO calls VALUES (?, 0, ?)", id, JSON.stringify({ messages }));
    return Response.json({ accepted: messages.length });
  }

  #receive(): Response {
    if (this.#received === this.#sent) return Response.json({ messages: [] });
    const query = "UPDATE calls SET leased = 1 WHERE id = ? RETURNING reply";
    return new Response(this.#sql.exec<{ reply: string }>(query, ++this.#received).one().reply);
  }

  #ack({ receipts }: { receipts: string[] }): Response {
    const { rowsWritten } = this.#sql.exec("DELETE FROM calls WHERE id = ?", Number(receipts[0]));
    return Response.json({ results: receipts.map(() => (rowsWritten === 1 ? "ok" : "stale")) });
  }
}

export default {
  fetch: (request, env) => env.FLOOR.getByName(request.url.split("/").at(-2) ?? "").fetch(request),
} satisfies ExportedHandler<Env>;
