import type { SettleResult } from "../protocol/replies.ts";
import { type Entry, Line, listJson } from "./line.ts";

interface Ack extends Entry {
  resolve(result: SettleResult): void;
  reject(error: unknown): void;
}

/** Returns a function that acks one receipt, and merges those given to it meanwhile into one `call`. */
export function mergedAcks(
  call: (body: string) => Promise<{ results: SettleResult[] }>,
): (receipt: string) => Promise<SettleResult> {
  const line = new Line<Ack>(async (batch) => {
    try {
      const { results } = await call(listJson("receipts", batch));
      for (const [at, ack] of batch.entries()) ack.resolve(results[at] as SettleResult);
    } catch (error) {
      for (const ack of batch) ack.reject(error);
    }
  });
  return (receipt) => new Promise((resolve, reject) => line.add({ json: JSON.stringify(receipt), resolve, reject }));
}
