import { DEFAULT_BATCH } from "../../protocol/settings.ts";
import { draw } from "../draw.ts";
import { type Entry, type Lease, REPLY_BUDGET } from "../entry.ts";
import { expire } from "../fates.ts";
import type { Queue } from "../queue.ts";
import { type Batch, isMember, type Part, tidy } from "./batch.ts";
import { nextPush } from "./plan.ts";

const UNTIL_SETTLED: Lease = { endsAt: null, holder: null };

/** One try at a batch. The host sends `entries`, and brings the outcome to `finishTry`. */
export interface Try {
  /** The same for every try of the same messages, and for no others. */
  id: string;
  batch: Batch;
  entries: Entry[];
}

/** Begins the next try that is due now, if there is one. */
export function startTry(queue: Queue, underWay: ReadonlySet<number>): Try | null {
  for (let plan = nextPush(queue, underWay); plan && plan.at <= queue.now; plan = nextPush(queue, underWay)) {
    const batch = typeof plan.what === "string" ? form(queue, plan.target, plan.what) : plan.what;
    expireMembers(queue, batch);
    tidy(queue, batch);
    const [part] = batch.parts;
    if (part === undefined) continue;
    if (!part.counted) count(queue, batch, part);
    // A part only ever shrinks, so its first member and its length tell it from any other.
    const id = `${queue.head.epoch}_${batch.key}_${part.entries[0]?.key}_${part.entries.length}`;
    return { id, batch, entries: part.entries };
  }
  return null;
}

/** A failed batch has come back, so what ran out of time meanwhile is not sent again. */
export function expireMembers(queue: Queue, batch: Batch): void {
  if (batch.type === "expired") return;
  for (const entry of batch.parts.flatMap((part) => part.entries)) {
    if (isMember(batch, entry) && entry.isExpired(queue.now)) expire(queue, entry);
  }
}

function form(queue: Queue, target: string, type: Batch["type"]): Batch {
  const { delivery } = queue.settings;
  const { batchSize: max, batchBytes: maxBytes } = delivery?.target === target ? delivery : DEFAULT_BATCH;
  const part =
    type === "messages"
      ? { entries: draw(queue, { lane: null, end: "front", max, maxBytes, lease: UNTIL_SETTLED }), counted: true }
      : { entries: oldestNotices(queue, target, max, maxBytes), counted: false };
  if (part.entries.length === 0) throw new Error("A batch was due, and there was nothing to put in it.");
  const batch: Batch = { kind: "batch", key: queue.newKey(), type, target, parts: [part], failures: 0, nextTryAt: 0 };
  queue.batches.set(batch.key, batch);
  return batch;
}

function oldestNotices(queue: Queue, target: string, max: number, maxBytes: number): Entry[] {
  const notices: Entry[] = [];
  let bytes = 0;
  let replyBytes = 0;
  for (const notice of queue.holdings.noticesByTarget.get(target)?.ascend() ?? []) {
    bytes += notice.bytes;
    replyBytes += notice.replyBytes;
    if (notices.length > 0 && (notices.length === max || bytes > maxBytes || replyBytes > REPLY_BUDGET)) break;
    notices.push(notice);
  }
  return notices;
}

function count(queue: Queue, batch: Batch, part: Part): void {
  for (const entry of part.entries) {
    entry.attempts++;
    queue.changes.save(entry);
  }
  if (batch.type === "messages") queue.stats.delivered += part.entries.length;
  part.counted = true;
}
