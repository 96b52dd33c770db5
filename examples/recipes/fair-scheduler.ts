import { millrace } from "./connect.ts";

const streams = millrace.queue<string>("recipe-fair");
await streams.create({ unit: "bytes", quantum: 2 });
await streams.lane("control").put({ priority: 0 });
await streams.lane("slow").put({ flowControl: true, capacityBytes: 1024 });

const chunks = { flood: ["F1", "F2", "F3"], quiet: ["Q1"], slow: ["S1"], control: ["C1"] };
for (const [lane, bodies] of Object.entries(chunks)) await streams.sendBatch(bodies.map((body) => ({ body, lane })));

const { messages } = await streams.take({ max: 10 });
console.log(messages.map(({ body }) => body).join(" ")); // => C1 F1 Q1 F2 F3

await streams.lane("slow").release(2); // Its reader has room for two more bytes.
console.log((await streams.take()).messages[0]?.body); // => S1
await streams.lane("slow").close();
console.log((await streams.take()).drainedLanes.join()); // => slow
await streams.delete();
