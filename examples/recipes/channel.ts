import { millrace } from "./connect.ts";

const channel = millrace.queue<number>("recipe-channel");
await channel.create({ capacity: 2 });
await channel.send(1);
await channel.send(2);
await channel.send(3).catch((error) => console.log(error.code)); // => queue_full

async function produce(): Promise<void> {
  for (const number of [3, 4, 5]) await channel.send(number, { waitMs: 30_000 });
  await channel.close();
}

async function sum(): Promise<number> {
  let total = 0;
  for await (const { body } of channel) total += body;
  return total;
}

const [total] = await Promise.all([sum(), produce()]);
console.log(total); // => 15
await channel.delete();
