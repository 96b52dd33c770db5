import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { millrace } from "./connect.ts";

const events = millrace.queue<number>("recipe-batcher");
const hundred = Array.from({ length: 100 }, (_, body) => ({ body }));

// Received: a full batch at once, or what there is at the deadline.
await events.create();
await events.sendBatch(hundred);
const batch = { min: 64, max: 64, waitMs: 200 };
console.log((await events.take(batch)).messages.length); // => 64
console.log((await events.take(batch)).messages.length); // => 36

// Pushed: the same batches arrive at a webhook, with no consumer running.
const sizes: number[] = [];
const hook = createServer(async (request, response) => {
  sizes.push(((await json(request)) as { messages: unknown[] }).messages.length);
  response.setHeader("connection", "close").end();
  if (sizes.length === 2) hook.close();
});
await new Promise<void>((listening) => hook.listen(0, "127.0.0.1", listening));
const url = `http://127.0.0.1:${(hook.address() as AddressInfo).port}`;
await events.patch({
  targets: { hook: { dispatcher: "http", config: { url } } },
  delivery: { target: "hook", batchSize: 64, intervalMs: 200 },
});
await events.sendBatch(hundred);
await new Promise((closed) => hook.once("close", closed));
console.log(sizes.join(" ")); // => 64 36
await events.delete();
