import type { View } from "../../client/index.ts";
import { type Flow, flowBetween } from "../lib/flow.ts";

const KEPT_MS = 10 * 60_000;
/** Rates are averaged over at least this long, so that batches do not draw a saw. */
const SMOOTH_MS = 5000;
/** A longer silence, as when the page was hidden, is drawn as a gap. */
const GAP_MS = 45_000;

export interface Sample extends Pick<View, "counts" | "stats"> {
  at: number;
  /** The reads that this page had made of the queue by then. */
  ownReads: number;
  flow: Flow | null;
}

export function record(history: Sample[], { counts, stats }: View, at: number, ownReads: number): Sample[] {
  const madeAgain = stats.accepted < (history.at(-1)?.stats.accepted ?? 0);
  const kept = madeAgain ? [] : history.filter((sample) => sample.at < at && at - sample.at <= KEPT_MS);
  const recent = kept.filter((sample) => at - sample.at <= GAP_MS);
  const base = recent.findLast((sample) => at - sample.at >= SMOOTH_MS) ?? recent[0];
  const flow = base ? flowBetween(base.stats, stats, at - base.at) : null;
  return [...kept, { at, counts, stats, ownReads, flow }];
}

/** The samples to draw, with a null in each gap. */
export function withGaps(history: Sample[]): { moments: number[]; samples: (Sample | null)[] } {
  const points = history.flatMap((sample, index) => {
    const silentMs = sample.at - (history[index - 1] ?? sample).at;
    const point = { at: sample.at, sample };
    return silentMs > GAP_MS ? [{ at: sample.at - silentMs / 2, sample: null }, point] : [point];
  });
  return { moments: points.map(({ at }) => at), samples: points.map(({ sample }) => sample) };
}
