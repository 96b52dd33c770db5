import type { End, LaneBlock } from "../../protocol/names.ts";
import type { LaneSettings, Settings } from "../../protocol/settings.ts";
import type { GivenLaneSettings } from "../../protocol/settings-schema.ts";
import type { Entry, HeldState } from "../entry.ts";
import { SortedSet } from "../sorted-set.ts";
import { type Debt, tokens } from "./rate.ts";
import type { Seat } from "./ring.ts";

type Unit = Settings["unit"];

function byOrder(a: Entry, b: Entry): number {
  return a.order - b.order;
}

/** What a message costs the scheduler, and flow control. */
export function costOf(bytes: number, unit: Unit): number {
  return unit === "bytes" ? Math.max(1, bytes) : 1;
}

/** One tenant's line within a queue. */
export class Lane {
  readonly key: number;
  readonly name: string;
  /** Its own settings; null unless it was declared. */
  own: GivenLaneSettings | null = null;
  closed = false;
  drainReported = false;
  allowance = 0;
  flowEnded = false;
  debt: Debt | null = null;
  /** Its place in the ring while it is servable. */
  seat: Seat<Lane> | null = null;

  // The rest is derived, and not stored.
  settings: LaneSettings;
  /** When it came into memory. Its messages count their moments from here. */
  readonly origin: number;
  readonly byId = new Map<string, Entry>();
  readonly lines: Record<HeldState, SortedSet<Entry>> = {
    ready: new SortedSet(byOrder),
    delayed: new SortedSet(byOrder),
    leased: new SortedSet(byOrder),
    dead: new SortedSet(byOrder),
    notice: new SortedSet(byOrder),
  };
  bytes = 0;
  /** Messages that wait for their retry. */
  retrying = 0;
  /** A receive is taking a run from it, so that run's leases do not yet block it. */
  running = false;
  wakeAt: number | null = null;
  /** Its ready count when the lanes were last ranked for eviction. */
  ranked = 0;

  constructor(key: number, name: string, settings: LaneSettings, origin: number) {
    this.key = key;
    this.name = name;
    this.settings = settings;
    this.origin = origin;
  }

  get kind(): "lane" {
    return "lane";
  }

  get length(): number {
    return this.lines.ready.size + this.lines.delayed.size + this.lines.leased.size;
  }

  get drained(): boolean {
    return this.closed && this.length === 0;
  }

  get metered(): boolean {
    return this.settings.flowControl && !this.flowEnded;
  }

  next(end: End): Entry | undefined {
    return end === "front" ? this.lines.ready.first : this.lines.ready.last;
  }

  /** The allowance that delivering this message would spend. */
  priceOf(entry: Pick<Entry, "bytes" | "deliveries">, unit: Unit): number {
    return this.metered && entry.deliveries === 0 ? costOf(entry.bytes, unit) : 0;
  }

  /** What keeps this message from going out now, if anything does. */
  blockOn(entry: Pick<Entry, "bytes" | "deliveries">, unit: Unit, now: number): LaneBlock | null {
    const { concurrency, ordered, rate } = this.settings;
    const leased = this.lines.leased.size;
    if (ordered && (this.retrying > 0 || (leased > 0 && !this.running))) return "ordered";
    if (concurrency !== null && leased >= concurrency) return "concurrency";
    if (this.priceOf(entry, unit) > this.allowance) return "allowance";
    if (rate !== null && tokens(rate, this.debt, now) < 1) return "rate";
    return null;
  }

  /** The messages that one call could get from this end, were the lane alone. It changes nothing. */
  *run(end: End, leasing: boolean, unit: Unit, now: number): Generator<Entry> {
    const next = this.next(end);
    if (next === undefined || this.blockOn(next, unit, now) !== null) return;
    const { concurrency, rate } = this.settings;
    let slots = leasing && concurrency !== null ? concurrency - this.lines.leased.size : Infinity;
    if (rate !== null) slots = Math.min(slots, tokens(rate, this.debt, now));
    let { allowance } = this;
    for (const entry of end === "front" ? this.lines.ready.ascend() : this.lines.ready.descend()) {
      allowance -= this.priceOf(entry, unit);
      if (allowance < 0 || slots-- === 0) return;
      yield entry;
    }
  }
}
