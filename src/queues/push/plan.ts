import type { Delivery } from "../../protocol/settings.ts";
import { lacksCredit } from "../burst.ts";
import { available } from "../draw.ts";
import { REPLY_BUDGET } from "../entry.ts";
import type { Queue } from "../queue.ts";
import { isFull } from "../room.ts";
import { type Batch, batchesFor } from "./batch.ts";

/** The next thing to push, and from when: a batch to try again, or a new one of this type. */
export interface Plan {
  at: number;
  target: string;
  what: Batch | Batch["type"];
}

/** `underWay` holds the keys of the batches whose outcome the host is waiting for. */
export function nextPush(queue: Queue, underWay: ReadonlySet<number>): Plan | null {
  const { delivery } = queue.settings;
  const { noticesByTarget } = queue.holdings;
  if (delivery === null && noticesByTarget.size === 0) return null;
  const targets = new Set(noticesByTarget.keys());
  if (delivery !== null) targets.add(delivery.target);

  let soonest: Plan | null = null;
  for (const target of targets) {
    const plan = planFor(queue, target, underWay);
    if (plan !== null && plan.at < (soonest?.at ?? Infinity)) soonest = plan;
  }
  return soonest;
}

/** Lets all that is ready now leave without waiting for a full batch. Returns how many that is. */
export function flush(queue: Queue): number {
  if (queue.settings.delivery === null || queue.holdings.counts.ready === 0) return 0;
  queue.head.flushed = { key: queue.head.nextKey, at: queue.now };
  queue.changes.head = true;
  return queue.holdings.counts.ready;
}

function planFor(queue: Queue, target: string, underWay: ReadonlySet<number>): Plan | null {
  const batches = batchesFor(queue, target);
  // A batch that failed, or that a restart cut short, goes before anything newer.
  const owed = batches.find((batch) => batch.failures > 0 || !underWay.has(batch.key));
  if (owed !== undefined) {
    const waits = underWay.has(owed.key) || (queue.head.paused && owed.type === "messages");
    return waits ? null : { at: owed.nextTryAt, target, what: owed };
  }

  const pushing = batches.filter((batch) => batch.type === "messages").length;
  if (queue.holdings.noticesByTarget.has(target) && pushing === batches.length) {
    return { at: queue.now, target, what: "expired" };
  }
  const { delivery } = queue.settings;
  if (delivery?.target !== target || pushing >= delivery.concurrency) return null;
  return { at: leavesAt(queue, delivery), target, what: "messages" };
}

/** When the messages that can go out now should leave. It reads at most one batch of them. */
function leavesAt(queue: Queue, { batchSize, batchBytes, intervalMs, idleMs }: Delivery): number {
  const { head, now } = queue;
  const urgent = head.closed || isFull(queue) || lacksCredit(head.burst, queue.length);
  let count = 0;
  let bytes = 0;
  let replyBytes = 0;
  let oldestReadyAt = Infinity;
  for (const entry of available(queue, { lane: null, end: "front" }, true)) {
    bytes += entry.bytes;
    replyBytes += entry.replyBytes;
    const full = ++count >= batchSize || bytes >= batchBytes || replyBytes >= REPLY_BUDGET;
    const flushed = entry.key < head.flushed.key && entry.readyAt <= head.flushed.at;
    if (full || flushed || urgent) return now;
    oldestReadyAt = Math.min(oldestReadyAt, entry.readyAt);
  }
  if (count === 0) return Infinity;
  return Math.min(
    intervalMs === false ? Infinity : oldestReadyAt + intervalMs,
    idleMs === false ? Infinity : head.arrivedAt + idleMs,
  );
}
