/** A producer and a consumer on Miniflare's simulator of Cloudflare Queues, which keeps nothing on disk. */
interface Env {
  QUEUE: Queue<string>;
}

type Sent = { body: string } | { messages: { body: string }[] };

const arrived: string[] = [];

export default {
  async fetch(request, { QUEUE }) {
    const sent = await request.json<Sent>();
    if (request.url.endsWith("/arrived")) return Response.json(arrived.splice(0));
    if ("body" in sent) await QUEUE.send(sent.body, { contentType: "text" });
    else await QUEUE.sendBatch(sent.messages.map(({ body }) => ({ body, contentType: "text" })));
    return Response.json({ accepted: "body" in sent ? 1 : sent.messages.length });
  },

  queue({ messages }) {
    for (const { body } of messages) arrived.push(body);
  },
} satisfies ExportedHandler<Env, string>;
