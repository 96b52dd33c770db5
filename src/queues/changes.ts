import type { Content, Entry } from "./entry.ts";
import type { Lane } from "./lanes/lane.ts";
import type { Batch } from "./push/batch.ts";
import type { Memo } from "./remembered.ts";

/** What the store keeps under a key. */
export type Kept = Entry | Lane | Memo | Batch;

/** A message's content or its last error. Once written, a text never changes. */
export interface Text {
  value: Content | string;
  size: number;
}

/** What the engine changed since the last commit, for its host to store. */
export class Changes {
  /** Null for a record that is gone. */
  readonly records = new Map<number, Kept | null>();
  /** New texts, in the order of their keys. */
  readonly texts = new Map<number, Text>();
  /** The sizes of stored texts that nothing needs any more. */
  readonly freed = new Map<number, number>();
  /** Set when the head changed in a way that must be durable though no record did. */
  head = false;
  settings = false;
  readonly #firstNewKey: number;

  constructor(firstNewKey: number) {
    this.#firstNewKey = firstNewKey;
  }

  get empty(): boolean {
    return this.records.size === 0 && !this.head && !this.settings;
  }

  save(record: Kept): void {
    this.records.set(record.key, record);
  }

  drop(record: Kept): void {
    if (record.key < this.#firstNewKey) {
      this.records.set(record.key, null);
    } else if (this.records.delete(record.key)) {
      // It came and went within one commit, but the counters and the burst credit have moved.
      this.head = true;
    }
  }

  free(key: number, size: number): void {
    if (!this.texts.delete(key)) this.freed.set(key, size);
  }
}
