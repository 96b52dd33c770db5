import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import { LIMITS } from "../protocol/limits.ts";
import type { Queue } from "./queue.ts";
import { byKey, SortedSet } from "./sorted-set.ts";

/** A UUID is kept as it is. */
const SHORT_NAME = /^[ -~]{0,36}$/;

/** An id that stays a duplicate for the dedupe window. */
export interface Memo {
  readonly kind: "memo";
  readonly key: number;
  /** The lane and the id, joined by a line break, which neither can hold. */
  readonly name: string;
  readonly acceptedAt: number;
}

export class Remembered {
  readonly #queue: Queue;
  readonly #byName = new Map<string, Memo>();
  readonly #byAge = new SortedSet<Memo>(byKey);

  constructor(queue: Queue) {
    this.#queue = queue;
  }

  get size(): number {
    return this.#byAge.size;
  }

  /** When the last is forgotten. Calls forget the others as they pass, so one alarm is enough. */
  get emptyAt(): number {
    return this.#endOf(this.#byAge.last);
  }

  all(): Memo[] {
    return this.#byAge.toArray();
  }

  has(lane: string, id: string): boolean {
    const memo = this.size === 0 ? undefined : this.#byName.get(nameOf(lane, id));
    return memo !== undefined && this.#endOf(memo) > this.#queue.now;
  }

  add(lane: string, id: string): void {
    const queue = this.#queue;
    if (queue.settings.dedupeWindowMs === 0) return;
    const memo: Memo = { kind: "memo", key: queue.newKey(), name: nameOf(lane, id), acceptedAt: queue.now };
    this.restore(memo);
    queue.changes.save(memo);
    while (this.size > LIMITS.rememberedIds) {
      this.#forget(this.#byAge.first as Memo);
      queue.stats.forgotten++;
    }
  }

  restore(memo: Memo): void {
    const earlier = this.#byName.get(memo.name);
    if (earlier !== undefined) this.#forget(earlier);
    this.#byName.set(memo.name, memo);
    this.#byAge.add(memo);
  }

  forgetDue(): void {
    while (this.#endOf(this.#byAge.first) <= this.#queue.now) this.#forget(this.#byAge.first as Memo);
  }

  forgetAll(lane: string | null): number {
    const prefix = lane === null ? "" : nameOf(lane, "");
    const memos = this.all().filter((memo) => memo.name.startsWith(prefix));
    for (const memo of memos) this.#forget(memo);
    return memos.length;
  }

  #endOf(memo: Memo | undefined): number {
    return memo === undefined ? Infinity : memo.acceptedAt + this.#queue.settings.dedupeWindowMs;
  }

  #forget(memo: Memo): void {
    this.#byName.delete(memo.name);
    this.#byAge.delete(memo);
    this.#queue.changes.drop(memo);
  }
}

/** `join` makes one flat string, where `+` would keep both parts alive. */
function nameOf(lane: string, id: string): string {
  return [shortened(lane), shortened(id)].join("\n");
}

/** A longer name is 128 bits of its hash, behind a character that no name has. So every memo is small. */
function shortened(name: string): string {
  return SHORT_NAME.test(name) ? name : `\t${bytesToHex(sha256(utf8ToBytes(name)).subarray(0, 16))}`;
}
