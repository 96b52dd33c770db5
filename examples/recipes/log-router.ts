import type { GivenSettings } from "millrace/client";
import { millrace } from "./connect.ts";

const profile = (idleMs: number | false): GivenSettings => ({
  maxMessageBytes: 5000,
  targets: { sink: { dispatcher: "log" } },
  delivery: { target: "sink", batchSize: 500, intervalMs: false, idleMs },
});
const archive = millrace.queue("recipe-archive");
const alerts = millrace.queue("recipe-alerts");
await archive.create(profile(false));
await alerts.create({ ...profile(2000), severities: ["error", "fatal"] });

for (const queue of [archive, alerts]) {
  const log = millrace.logger(queue.name, { headers: { service: "shop" } });
  log.info("order placed");
  log.error({ order: 42, problem: "card declined" });
  await log.flush();
}

console.log((await archive.view()).stats.accepted); // => 2
const { stats } = await alerts.view();
console.log(stats.accepted, stats.dropped.severity); // => 1 1
await Promise.all([archive.delete(), alerts.delete()]);
