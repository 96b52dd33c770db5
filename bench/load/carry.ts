import assert from "node:assert/strict";
import { Ledger } from "./ledger.ts";
import type { Wire } from "./wire.ts";

export interface Load {
  messages: number;
  /** Messages in a call. */
  batch: number;
  /** Default 16. */
  callers?: number;
  /** Default 256. */
  bodyBytes?: number;
  /** The other fields of the nth message, as JSON with a comma after each. */
  fields?: (n: number) => string;
}

export interface Delivery {
  messages: { body: string; receipt: string }[];
}

export function inLanes(laneOf: (n: number) => number): (n: number) => string {
  return (n) => `"lane":"tenant-${laneOf(n)}",`;
}

/** Shares the messages among the callers, each of which makes one call at a time. */
export async function inBatches(load: Load, call: (first: number, count: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  const caller = async (): Promise<void> => {
    while (next < load.messages) {
      const first = next;
      next = Math.min(first + load.batch, load.messages);
      await call(first, next - first);
    }
  };
  await Promise.all(Array.from({ length: load.callers ?? 16 }, caller));
}

export function send(wire: Wire, ledger: Ledger, load: Load): Promise<void> {
  return inBatches(load, async (first, count) => {
    const messages: string[] = [];
    for (let n = first; n < first + count; n++) messages.push(`{${load.fields?.(n) ?? ""}"body":"${ledger.issue()}"}`);
    const json = load.batch === 1 ? messages.join() : `{"messages":[${messages.join()}]}`;
    const reply = await wire.call<{ accepted?: number; status?: string }>("send", json);
    const accepted = reply.accepted ?? Number(reply.status === "accepted");
    if (accepted !== count) throw new Error(`A send was not accepted: ${JSON.stringify(reply).slice(0, 400)}`);
  });
}

/** Receives and acks messages that are already waiting. */
export function drain(wire: Wire, ledger: Ledger, load: Load): Promise<void> {
  return inBatches(load, async (_, count) => {
    const delivery = await wire.call<Delivery>("receive", `{"max":${count}}`);
    assert.equal(delivery.messages.length, count, "A receive got fewer messages than should be waiting.");
    await ack(wire, ledger, delivery);
  });
}

export async function ack(wire: Wire, ledger: Ledger, { messages }: Delivery): Promise<void> {
  for (const { body } of messages) ledger.arrive(body);
  const receipts = messages.map(({ receipt }) => receipt);
  const { results } = await wire.call<{ results: string[] }>("ack", JSON.stringify({ receipts }));
  assert.equal(results.filter((result) => result === "ok").length, receipts.length, "An ack was stale.");
}

/** Throws unless all has arrived and nothing is left. */
export async function confirmEmpty(wire: Wire, ledger: Ledger): Promise<void> {
  ledger.close();
  const { messages } = await wire.call<Delivery>("receive", '{"max":1}');
  assert.equal(messages.length, 0, "A message was left over.");
}

/** The workload: send them all, then receive and ack them all. Answers messages a second. */
export async function carry(wire: Wire, load: Load): Promise<number> {
  const ledger = new Ledger(load.bodyBytes);
  const speed = await rate(load.messages, async () => {
    await send(wire, ledger, load);
    await drain(wire, ledger, load);
  });
  await confirmEmpty(wire, ledger);
  return speed;
}

export async function elapsedMs(work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

export async function rate(messages: number, work: () => Promise<unknown>): Promise<number> {
  return (messages * 1000) / (await elapsedMs(work));
}
