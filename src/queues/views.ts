import type { LaneView, Summary, TargetStatus, View } from "../protocol/replies.ts";
import type { Lane } from "./lanes/lane.ts";
import { batchesFor } from "./push/batch.ts";
import type { Queue } from "./queue.ts";
import { isFull } from "./room.ts";

export function figuresOf(queue: Queue): Omit<Summary, "name" | "asOfAt"> {
  const { head, holdings } = queue;
  const { ready, delayed, leased, dead } = holdings.counts;
  const oldest = holdings.live.first;
  return {
    closed: head.closed,
    paused: head.paused,
    full: isFull(queue),
    failing: queue.batches.values().some((batch) => batch.failures > 0),
    length: queue.length,
    bytes: holdings.bytes,
    counts: { ready, delayed, leased, dead },
    oldestAgeMs: oldest === undefined ? null : Math.max(0, queue.now - oldest.sentAt),
    stats: head.stats,
  };
}

export function viewOf(queue: Queue): Omit<View, "name" | "waiting"> {
  const targets = Object.keys(queue.settings.targets).map((name) => [name, targetStatus(queue, name)] as const);
  return {
    settings: queue.settings,
    empty: queue.length === 0,
    lanes: queue.lanes.size,
    remembered: queue.remembered.size,
    burst: queue.head.burst,
    targets: Object.fromEntries(targets),
    ...figuresOf(queue),
  };
}

export function laneViewOf(queue: Queue, lane: Lane): LaneView {
  const { ready, delayed, leased, dead } = lane.lines;
  return {
    name: lane.name,
    settings: { ...lane.settings, flowControl: lane.metered },
    ownSettings: lane.own ?? {},
    declared: lane.own !== null,
    length: lane.length,
    bytes: lane.bytes,
    counts: { ready: ready.size, delayed: delayed.size, leased: leased.size, dead: dead.size },
    notices: lane.lines.notice.size,
    allowance: lane.metered ? lane.allowance : null,
    blockedBy: ready.first === undefined ? null : lane.blockOn(ready.first, queue.settings.unit, queue.now),
    closed: lane.closed,
    drained: lane.drained,
  };
}

function targetStatus(queue: Queue, target: string): TargetStatus {
  const failed = batchesFor(queue, target).find((batch) => batch.failures > 0);
  const last = queue.head.targetErrors.find((error) => error.target === target);
  return {
    failing: failed !== undefined,
    lastError: last?.error ?? null,
    lastErrorAt: last?.at ?? null,
    nextTryAt: failed?.nextTryAt ?? null,
    notices: queue.holdings.noticesByTarget.get(target)?.size ?? 0,
  };
}
