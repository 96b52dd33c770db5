import { EventEmitter, once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

/**
 * A real HTTP server on loopback, for push delivery to call.
 *
 * `answer(request, response)` decides each reply, and can be replaced at any time. It gives a status, or
 * `{ status, headers, body }`, or a promise of either; nothing means 200. One that never settles is a hang.
 * A request is `{ index, at, method, path, headers, bytes, text, json, bodies }`; the last two read the `json` format.
 */
export async function startReceiver(answer = () => 200) {
  const arrivals = new EventEmitter().setMaxListeners(0);
  const server = createServer(async (incoming, response) => {
    const bytes = await buffer(incoming).catch(() => null);
    if (bytes === null) return;
    const request = describe(incoming, bytes, receiver.requests.length);
    receiver.requests.push(request);
    arrivals.emit("request");
    reply(response, await receiver.answer(request, response));
  });
  const listen = (port) => once(server.listen(port, "127.0.0.1"), "listening");
  await listen(0);
  const { port } = server.address();

  const receiver = {
    url: `http://127.0.0.1:${port}`,
    requests: [],
    answer,
    /** The first `count` requests, once they have come. */
    async received(count) {
      while (receiver.requests.length < count) await once(arrivals, "request");
      return receiver.requests.slice(0, count);
    },
    /** The bodies of each request so far. */
    batches: () => receiver.requests.map((request) => request.bodies),
    /** Drops its connections and refuses new ones. */
    async stop() {
      if (!server.listening) return;
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
    /** Comes back on the same port. */
    restart: () => listen(port),
  };
  return receiver;
}

/** An answer that never comes. */
export const hang = () => new Promise(() => {});

/** Gives these answers in turn, and then 200. */
export const inTurn =
  (...answers) =>
  (request, response) => {
    const next = answers.shift();
    return typeof next === "function" ? next(request, response) : next;
  };

function describe({ method, url, headers }, bytes, index) {
  const text = bytes.toString();
  return {
    index,
    at: Date.now(),
    method,
    path: url,
    headers,
    bytes,
    text,
    get json() {
      return JSON.parse(text);
    },
    get bodies() {
      return this.json.messages.map((message) => message.body);
    },
  };
}

function reply(response, answer) {
  const { status = 200, headers = {}, body = "" } = typeof answer === "number" ? { status: answer } : (answer ?? {});
  response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body));
}
