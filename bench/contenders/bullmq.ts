import assert from "node:assert/strict";
import { Queue, Worker } from "bullmq";
import type { Lab } from "../lab.ts";
import { inBatches, type Load, rate } from "../load/carry.ts";
import { Ledger } from "../load/ledger.ts";
import { startRedis } from "./redis.ts";

/** Handlers that run at once. Redis syncs once for all the commands that arrive together, so more is faster. */
export const HANDLERS = 256;

/** With `overlap` the worker runs while the sends go on; without, after them. Answers messages a second. */
export async function startBullmq(lab: Lab, load: Load, { overlap = false } = {}): Promise<() => Promise<number>> {
  const connection = await startRedis(lab);
  const queue = new Queue<string>("bench", { connection, defaultJobOptions: { removeOnComplete: true } });
  lab.defer(() => queue.close());
  await queue.waitUntilReady();

  return async () => {
    const ledger = new Ledger();
    const options = { connection, concurrency: HANDLERS, autorun: false };
    const worker = new Worker<string>("bench", async ({ data }) => ledger.arrive(data), options);
    const done = Promise.withResolvers<void>();
    let completed = 0;
    worker.on("completed", () => ++completed === load.messages && done.resolve());
    worker.on("failed", (_, error) => done.reject(error));
    worker.on("error", done.reject);
    const work = (): void => void worker.run().catch(done.reject);
    const add = (_: number, length: number): Promise<unknown> =>
      load.batch === 1
        ? queue.add("job", ledger.issue())
        : queue.addBulk(Array.from({ length }, () => ({ name: "job", data: ledger.issue() })));

    try {
      await worker.waitUntilReady();
      if (overlap) work();
      const speed = await rate(load.messages, () =>
        Promise.all([inBatches(load, add).then(() => overlap || work()), done.promise]),
      );
      ledger.close();
      assert.equal(await queue.getJobCountByTypes("waiting", "active"), 0, "A job was left over.");
      return speed;
    } finally {
      await worker.close();
    }
  };
}
