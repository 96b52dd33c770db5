/** Millrace with a few more calls, `POST /probe/{queue}/{op}`, to evict a queue's object and see what it does. */
import { app, type Env, QueueObject as Unprobed } from "../../src/index.ts";
import { type Activity, BODY_MARK } from "./activity.ts";

export { DirectoryObject } from "../../src/index.ts";

/** At module scope, so that they outlive an object and can be read without waking it. */
const activities = new Map<string, Activity>();
const watched = new Set<string>();

function activityOf(queue: string): Activity {
  const activity = activities.get(queue) ?? { starts: 0, events: 0, rowsRead: 0, rowsWritten: 0, bodyReads: 0 };
  activities.set(queue, activity);
  return activity;
}

function watch(sql: SqlStorage, queue: string): void {
  const exec = sql.exec.bind(sql);
  const counting = (query: string, ...bindings: unknown[]): unknown => {
    const cursor = exec(query, ...bindings);
    if (!watched.has(queue)) return cursor;
    const rows = [...cursor.raw()];
    const { rowsRead, rowsWritten } = cursor;
    const activity = activityOf(queue);
    activity.rowsRead += rowsRead;
    activity.rowsWritten += rowsWritten;
    activity.bodyReads += rows.flat().filter(holdsBody).length;
    return { raw: () => rows, rowsRead, rowsWritten };
  };
  Object.assign(sql, { exec: counting });
}

function holdsBody(value: SqlStorageValue): boolean {
  return (value instanceof ArrayBuffer ? new TextDecoder().decode(value) : String(value)).includes(BODY_MARK);
}

export class QueueObject extends Unprobed {
  readonly #activity: Activity;

  constructor(ctx: DurableObjectState, env: Env) {
    watch(ctx.storage.sql, ctx.id.name as string);
    super(ctx, env);
    this.#activity = activityOf(ctx.id.name as string);
    this.#activity.starts++;
  }

  override fetch(request: Request): Promise<Response> {
    this.#activity.events++;
    return super.fetch(request);
  }

  override alarm(): Promise<void> {
    this.#activity.events++;
    return super.alarm();
  }

  override webSocketMessage(socket: WebSocket, frame: string | ArrayBuffer): Promise<void> {
    this.#activity.events++;
    return super.webSocketMessage(socket, frame);
  }

  alarmAt(): Promise<number | null> {
    return this.ctx.storage.getAlarm();
  }

  async evict(): Promise<void> {
    await this.ctx.storage.sync();
    this.ctx.abort("evicted by the benchmark");
  }
}

export default {
  async fetch(request, env, ctx) {
    const [, queue, op] = /\/probe\/(.+)\/(\w+)$/.exec(request.url) ?? [];
    if (queue === undefined) return app.fetch(request, env, ctx);
    await request.text();
    const object = (): QueueObject => env.QUEUES.getByName(queue) as unknown as QueueObject;
    if (op === "alarm") return Response.json(await object().alarmAt());
    // An object that aborts fails the call that asked it to.
    if (op === "evict") await Promise.allSettled([object().evict()]);
    if (op === "watch") watched.add(queue);
    if (op === "unwatch") watched.delete(queue);
    return Response.json(activityOf(queue));
  },
} satisfies ExportedHandler<Env>;
