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

export interface Resident {
  /** Gives up the index, to rebuild it at the next call. */
  unload(): void;
}

/** Several objects can share an isolate, and so its memory. The one that has been idle longest gives way. */
export class IndexBudget {
  readonly #limit: number;
  /** The least recently used first. The references are weak because nothing says when an object is evicted. */
  readonly #residents = new Map<WeakRef<Resident>, number>();
  #total = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** A turn never awaits, so no other resident can be in the middle of one. */
  claim(resident: WeakRef<Resident>, bytes: number): void {
    this.release(resident);
    this.#total += bytes;
    if (this.#total > this.#limit) this.#makeRoom();
    this.#residents.set(resident, bytes);
  }

  release(resident: WeakRef<Resident>): void {
    this.#total -= this.#residents.get(resident) ?? 0;
    this.#residents.delete(resident);
  }

  #makeRoom(): void {
    for (const other of this.#residents.keys()) {
      if (this.#total <= this.#limit) return;
      this.release(other);
      other.deref()?.unload();
    }
  }
}
