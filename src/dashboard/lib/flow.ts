import type { Stats } from "../../protocol/replies.ts";

/** Messages a second. */
export interface Flow {
  in: number;
  out: number;
}

/** Messages that a consumer or a target is done with. A pushed message is acked too. */
export function finished(stats: Stats): number {
  return stats.acked + stats.taken;
}

export function flowBetween(before: Stats, after: Stats, elapsedMs: number): Flow {
  // A counter falls when its queue is deleted and made again.
  const perSecond = (change: number): number => (Math.max(0, change) * 1000) / Math.max(1, elapsedMs);
  return { in: perSecond(after.accepted - before.accepted), out: perSecond(finished(after) - finished(before)) };
}
