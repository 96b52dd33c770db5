import type { Stats } from "../protocol/replies.ts";
import { emptyStats } from "../protocol/results.ts";
import { resolveSettings, type Settings } from "../protocol/settings.ts";
import type { GivenSettings } from "../protocol/settings-schema.ts";
import type { Burst } from "./burst.ts";
import { Changes } from "./changes.ts";
import { Holdings } from "./holdings.ts";
import { Lanes } from "./lanes/lanes.ts";
import { type RingPosition, Scheduler } from "./lanes/scheduler.ts";
import type { Batch } from "./push/batch.ts";
import { Remembered } from "./remembered.ts";

/** The small state that is saved whole with every commit. */
export interface Head {
  /** Tells this queue from an earlier one of the same name. */
  epoch: string;
  now: number;
  nextKey: number;
  closed: boolean;
  paused: boolean;
  burst: Burst | null;
  rings: RingPosition[];
  /** When a message last became ready for the first time. */
  arrivedAt: number;
  /** Messages below this key that were ready by then do not wait for a full batch. */
  flushed: { key: number; at: number };
  targetErrors: { target: string; error: string; at: number }[];
  stats: Stats;
}

export function newHead(epoch: string, now: number): Head {
  return {
    epoch,
    now,
    nextKey: 1,
    closed: false,
    paused: false,
    burst: null,
    rings: [],
    arrivedAt: now,
    flushed: { key: 0, at: 0 },
    targetErrors: [],
    stats: emptyStats(),
  };
}

/**
 * All that the engine knows of a queue. The functions in this folder act on it, and none has I/O, a clock or
 * randomness: its host calls `advance` with the time, then any of the others, and then stores `takeChanges()`.
 */
export class Queue {
  readonly head: Head;
  given: GivenSettings;
  settings: Settings;
  changes: Changes;
  readonly holdings: Holdings = new Holdings(this);
  readonly lanes: Lanes = new Lanes(this);
  readonly remembered: Remembered = new Remembered(this);
  readonly scheduler: Scheduler;
  /** Pushed batches that have not settled, oldest first. */
  readonly batches = new Map<number, Batch>();
  /** Lanes where a waiting call may now fare differently. The host clears it. */
  readonly stirred = new Set<string>();
  /** The same, for every lane. */
  stirredAll = false;

  constructor(head: Head, given: GivenSettings) {
    this.head = head;
    this.given = given;
    this.settings = resolveSettings(given);
    this.changes = new Changes(head.nextKey);
    this.scheduler = new Scheduler(this);
  }

  get now(): number {
    return this.head.now;
  }

  get stats(): Stats {
    return this.head.stats;
  }

  get length(): number {
    return this.holdings.length;
  }

  get drained(): boolean {
    return this.head.closed && this.length === 0;
  }

  /** One counter numbers records, texts and places in a lane. */
  newKey(): number {
    return this.head.nextKey++;
  }

  takeChanges(): Changes {
    const { changes } = this;
    this.changes = new Changes(this.head.nextKey);
    return changes;
  }
}
