import { millrace } from "./connect.ts";

const readings = millrace.queue<number>("recipe-elastic");
await readings.create({ head: 2, capacity: 5, overflow: "evict" });
for (let reading = 1; reading <= 8; reading++) await readings.send(reading);

await readings.patch({ capacity: 6 });
console.log((await readings.send(9)).placed); // => overflow

const left = [];
for await (const { body } of readings.dispose()) left.push(body);
console.log(left.join(" ")); // => 1 2 6 7 8 9
await readings.delete();
