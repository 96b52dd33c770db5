import type { Queue } from "../queues/queue.ts";

/** Of an isolate's 128 MB. The rest is for code, the page cache and the requests in flight. */
export const ISOLATE_INDEX_BYTES = 80 * 1024 * 1024;

const QUEUE_BYTES = 16 * 1024;
const MESSAGE_BYTES = 150;
const LANE_BYTES = 900;
const MEMO_BYTES = 170;

/** The memory that a queue's index takes at most. One letter beyond Latin-1 makes V8 keep a name at two bytes each. */
export function indexBytes({ holdings: { held }, lanes, remembered }: Queue): number {
  const messageBytes = held.messages * MESSAGE_BYTES + 2 * held.idBytes;
  return QUEUE_BYTES + messageBytes + lanes.size * LANE_BYTES + remembered.size * MEMO_BYTES;
}

/** A displaced queue waits for a busy one at most this long for each so many bytes: about five times its rebuild. */
const PATIENCE_STEP_MS = 100;
const PATIENCE_STEP_BYTES = 2 * 1024 * 1024;

export interface Resident {
  /** Gives up the index, to rebuild it at the next call. */
  unload(): void;
}

/** Weak, because nothing says when an object is evicted. */
type Ref = WeakRef<Resident>;

/** Several objects can share an isolate, and so its memory. The one that has been idle longest gives way. */
export class IndexBudget {
  readonly #limit: number;
  /** The least recently used first. */
  readonly #residents = new Map<Ref, number>();
  readonly #lastClaim = new WeakMap<Ref, number>();
  readonly #displaced = new WeakMap<Ref, { by: Ref; bytes: number }>();
  #claims = 0;
  #total = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** A turn never awaits, so no other resident can be in the middle of one. */
  claim(resident: Ref, bytes: number): void {
    this.release(resident);
    this.#displaced.delete(resident);
    this.#lastClaim.set(resident, ++this.#claims);
    this.#total += bytes;
    if (this.#total > this.#limit) this.#makeRoom(resident);
    this.#residents.set(resident, bytes);
  }

  release(resident: Ref): void {
    this.#total -= this.#residents.get(resident) ?? 0;
    this.#residents.delete(resident);
  }

  isDisplaced(resident: Ref): boolean {
    return this.#displaced.has(resident);
  }

  /**
   * Waits while the queue that displaced this one stays busy, but not for long. Two busy queues that do not fit
   * together then take turns, where they would otherwise rebuild each other's index at every call.
   */
  async giveWay(resident: Ref, sleep: (ms: number) => Promise<void>): Promise<void> {
    const { by = resident, bytes = 0 } = this.#displaced.get(resident) ?? {};
    for (let left = bytes; left >= PATIENCE_STEP_BYTES; left -= PATIENCE_STEP_BYTES) {
      const before = this.#lastClaim.get(by);
      await sleep(PATIENCE_STEP_MS);
      if (this.#lastClaim.get(by) === before) break;
    }
    this.#displaced.delete(resident);
  }

  #makeRoom(by: Ref): void {
    for (const [other, bytes] of this.#residents) {
      if (this.#total <= this.#limit) return;
      this.release(other);
      this.#displaced.set(other, { by, bytes });
      other.deref()?.unload();
    }
  }
}
