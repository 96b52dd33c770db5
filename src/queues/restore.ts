import type { Entry } from "./entry.ts";
import { comeBack } from "./fates.ts";
import { findByKey } from "./holdings.ts";
import type { Lane } from "./lanes/lane.ts";
import { type Batch, tidyAll } from "./push/batch.ts";
import type { Queue } from "./queue.ts";

type StoredParts = [counted: boolean, keys: number[]][];

/**
 * Rebuilds a queue from its records, given in the order of their keys.
 * When `salvaging`, some are missing, so the others may disagree: it then keeps every message that it can.
 */
export class Restorer {
  readonly queue: Queue;
  readonly #salvaging: boolean;
  readonly #laneless: [lane: string, make: (lane: Lane) => Entry][] = [];
  readonly #batches: [Batch, StoredParts][] = [];
  #last: Entry | undefined;

  constructor(queue: Queue, salvaging: boolean) {
    this.queue = queue;
    this.#salvaging = salvaging;
  }

  addLane(lane: Lane): void {
    if (this.queue.lanes.get(lane.name) !== undefined) return;
    if (this.#salvaging) lane.seat = null;
    this.queue.lanes.restore(lane);
    if (lane.seat !== null) this.queue.scheduler.restore(lane.seat);
  }

  addEntry(laneName: string, make: (lane: Lane) => Entry): void {
    const lane = this.queue.lanes.get(laneName);
    if (lane === undefined) this.#laneless.push([laneName, make]);
    else this.#file(make(lane));
  }

  addBatch(batch: Batch, parts: StoredParts): void {
    this.#batches.push([batch, parts]);
  }

  /** After the last record. Every stored message is then in the index. */
  link(): void {
    for (const [laneName, make] of this.#laneless) this.#file(make(this.queue.lanes.obtain(laneName)));
    if (!this.#salvaging) for (const [batch, parts] of this.#batches) this.#fill(batch, parts);
  }

  /** Derives what is not stored. */
  finish(): Queue {
    const { queue } = this;
    for (const lane of queue.lanes.byName.toArray()) queue.lanes.refresh(lane);
    tidyAll(queue);
    if (this.#salvaging) {
      for (const entry of queue.holdings.live.toArray()) if (entry.lease?.endsAt === null) comeBack(queue, entry, 0);
    }
    return queue;
  }

  #file(entry: Entry): void {
    const taken = this.#salvaging && entry.state !== "notice" && entry.lane.byId.has(entry.id);
    if (taken) entry.id = `${this.queue.head.epoch}-${entry.key}`;
    // Messages that were sent or leased together shared these in memory, and neighbours usually were.
    const last = this.#last;
    if (last?.onExpire === entry.onExpire) entry.onExpire = last.onExpire;
    if (last?.lease && last.lease.endsAt === entry.lease?.endsAt && last.lease.holder === entry.lease.holder) {
      entry.lease = last.lease;
    }
    this.#last = entry;
    this.queue.holdings.restore(entry);
  }

  /** A batch's record may still name members that have been removed since. */
  #fill(batch: Batch, parts: StoredParts): void {
    const { live, noticesByTarget } = this.queue.holdings;
    const pool = batch.type === "messages" ? live : noticesByTarget.get(batch.target);
    batch.parts = parts.map(([counted, keys]) => ({
      counted,
      entries: keys.flatMap((key) => findByKey(pool, key) ?? []),
    }));
    this.queue.batches.set(batch.key, batch);
  }
}
