import { setTimeout as sleep } from "node:timers/promises";
import type { Lab } from "../lab.ts";
import { type Load, rate, send } from "../load/carry.ts";
import { Ledger } from "../load/ledger.ts";

const POLL_MS = 5;

/** It can only push, so its consumer runs inside the Worker while the sends go on. */
export async function startSimulator(lab: Lab, load: Load): Promise<() => Promise<number>> {
  const overrides = {
    durableObjects: {},
    queueProducers: { QUEUE: "bench" },
    queueConsumers: { bench: { maxBatchSize: 100, maxBatchTimeout: 0 } },
  };
  const wire = (await lab.serve({ worker: "simulator", overrides })).wire("bench");
  return () => {
    const ledger = new Ledger();
    return rate(load.messages, async () => {
      await send(wire, ledger, load);
      for (;;) {
        for (const body of await wire.call<string[]>("arrived", "{}")) ledger.arrive(body);
        if (ledger.outstanding === 0) return;
        await sleep(POLL_MS);
      }
    });
  };
}
