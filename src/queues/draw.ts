import { LIMITS } from "../protocol/limits.ts";
import { DEFAULT_LANE, type End } from "../protocol/names.ts";
import { type Entry, type Lease, REPLY_BUDGET } from "./entry.ts";
import type { Lane } from "./lanes/lane.ts";
import { spendToken } from "./lanes/rate.ts";
import type { Queue } from "./queue.ts";

/** Where messages come from: one lane's end, or with no lane the scheduler. */
export interface Source {
  lane: string | null;
  end: End;
}

export interface Draw extends Source {
  max: number;
  /** The first message goes out even if it is larger. */
  maxBytes?: number;
  /** Null takes the messages for good. */
  lease: Lease | null;
  /** Sees each message as it goes out, while its content can still be read. */
  each?: (entry: Entry) => void;
  /** Asked when nothing is left. It may accept one message of at most so many reply bytes, and says if it did. */
  supply?: (replyBytes: number) => boolean;
}

/** The back is always that of one lane. */
export function sourceOf(lane: string | null, end: End): Source {
  return { lane: lane ?? (end === "back" ? DEFAULT_LANE : null), end };
}

/** The one way out: receive, take and push delivery all get their messages here. */
export function draw(queue: Queue, request: Draw): Entry[] {
  const drawn: Entry[] = [];
  const runs: Lane[] = [];
  let bytesLeft = request.maxBytes ?? Infinity;
  let replyLeft = REPLY_BUDGET;

  while (!queue.head.paused && drawn.length < request.max) {
    const entry = peek(queue, request);
    if (entry === undefined) {
      if (request.supply?.(replyLeft)) continue;
      break;
    }
    bytesLeft -= entry.bytes;
    replyLeft -= entry.replyBytes;
    if (drawn.length > 0 && (bytesLeft < 0 || replyLeft < 0)) break;
    if (request.lease !== null && entry.lane.settings.ordered && !entry.lane.running) {
      entry.lane.running = true;
      runs.push(entry.lane);
    }
    deliver(queue, entry, request);
    drawn.push(entry);
  }

  for (const lane of runs) {
    lane.running = false;
    queue.lanes.refresh(lane);
  }
  return drawn;
}

/** Every message that could go out now, lane by lane. It changes nothing, and costs only what is read of it. */
export function* available(queue: Queue, { lane, end }: Source, leasing: boolean): Generator<Entry> {
  if (queue.head.paused) return;
  for (const each of lane === null ? queue.scheduler.servable() : [queue.lanes.get(lane)]) {
    if (each !== undefined) yield* each.run(end, leasing, queue.settings.unit, queue.now);
  }
}

export function canDraw(queue: Queue, source: Source, leasing: boolean, count: number): boolean {
  return (
    queue.holdings.counts.ready >= count &&
    !available(queue, source, leasing)
      .drop(count - 1)
      .next().done
  );
}

/** The drained lanes that a receive from `lane`, or from all, has to report. */
export function unreportedLanes(queue: Queue, lane: string | null): Lane[] {
  const { unreported } = queue.lanes;
  if (unreported.size === 0) return [];
  if (lane === null) return unreported.ascend().take(LIMITS.listLength).toArray();
  const own = queue.lanes.get(lane);
  return own?.drained && !own.drainReported ? [own] : [];
}

export function reportDrainedLanes(queue: Queue, lane: string | null): string[] {
  return unreportedLanes(queue, lane).map((drained) => {
    drained.drainReported = true;
    queue.changes.save(drained);
    queue.lanes.refresh(drained);
    return drained.name;
  });
}

function peek(queue: Queue, source: Source): Entry | undefined {
  if (source.lane === null) return queue.scheduler.next?.next("front");
  const entry = queue.lanes.get(source.lane)?.next(source.end);
  return entry?.lane.blockOn(entry, queue.settings.unit, queue.now) === null ? entry : undefined;
}

function deliver(queue: Queue, entry: Entry, request: Draw): void {
  const { lane } = entry;
  const { rate } = lane.settings;
  if (request.lane === null) queue.scheduler.charge(lane, entry.bytes);
  lane.allowance -= lane.priceOf(entry, queue.settings.unit);
  if (rate !== null) lane.debt = spendToken(rate, lane.debt, queue.now);
  if (rate !== null || lane.metered) queue.changes.save(lane);

  // Counted at delivery: a crashed consumer reports nothing.
  entry.attempts++;
  entry.deliveries++;
  queue.stats.delivered++;
  if (request.lease !== null) queue.holdings.move(entry, "leased", { lease: request.lease });
  request.each?.(entry);
  if (request.lease === null) {
    queue.holdings.remove(entry);
    queue.stats.taken++;
  }
}
