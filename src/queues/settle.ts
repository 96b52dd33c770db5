import type { SettleResult } from "../protocol/replies.ts";
import { backoffMs } from "./backoff.ts";
import type { Entry } from "./entry.ts";
import { comeBack, die, fail, lapse } from "./fates.ts";
import type { Queue } from "./queue.ts";

/** Receipts, and the lane that their holder is confined to, if any. Any other lane's are stale to it. */
export interface Claim {
  receipts: string[];
  lane: string | null;
}

export interface Nack {
  action: "retry" | "defer" | "dead";
  delayMs: number | null;
  error: string | null;
}

/** It names the queue's epoch, the message's key and the delivery, so it can never fit another. */
export function receiptOf(queue: Queue, entry: Entry): string {
  return `${queue.head.epoch}.${entry.key}.${entry.deliveries}`;
}

export function ack(queue: Queue, claim: Claim): SettleResult[] {
  return settle(queue, claim, "even if lapsed", (entry) => {
    queue.holdings.remove(entry);
    queue.stats.acked++;
  });
}

export function nack(queue: Queue, claim: Claim, { action, delayMs, error }: Nack): SettleResult[] {
  return settle(queue, claim, "while leased", (entry) => {
    if (error !== null) queue.holdings.setError(entry, error);
    if (action === "dead") {
      die(queue, entry);
    } else if (action === "defer") {
      entry.attempts--;
      comeBack(queue, entry, delayMs ?? 0);
    } else {
      fail(queue, entry, delayMs ?? backoffMs(queue.settings.retry, entry.attempts, entry.key));
    }
  });
}

export function extend(queue: Queue, claim: Claim, leaseMs: number): SettleResult[] {
  return settle(queue, claim, "while leased", (entry) => {
    const lease = { endsAt: queue.now + leaseMs, holder: entry.lease?.holder ?? null };
    queue.holdings.move(entry, "leased", { lease });
  });
}

/** The holder is gone, so all of its leases lapse. */
export function lapseLeases(queue: Queue, holder: string): void {
  for (const entry of queue.holdings.leasesByHolder.get(holder)?.toArray() ?? []) lapse(queue, entry);
}

function settle(
  queue: Queue,
  { receipts, lane }: Claim,
  valid: "even if lapsed" | "while leased",
  act: (entry: Entry) => void,
): SettleResult[] {
  const keyStart = queue.head.epoch.length + 1;
  return receipts.map((receipt) => {
    const entry = queue.holdings.find(Number(receipt.slice(keyStart, receipt.lastIndexOf("."))));
    if (entry === undefined || entry.deliveries === 0 || receipt !== receiptOf(queue, entry)) return "stale";
    if (lane !== null && entry.lane.name !== lane) return "stale";
    const pushed = entry.lease?.endsAt === null;
    if (pushed || (valid === "while leased" && entry.lease === null)) return "stale";
    act(entry);
    return "ok";
  });
}
