import type { Summary } from "../../client/index.ts";
import { type Flow, flowBetween } from "../lib/flow.ts";

/** A queue that changes tells the directory within this time, so one that has not told is still. */
const LAG_MS = 10_000;
const STILL: Flow = { in: 0, out: 0 };

export interface Row extends Summary {
  /** Null until a second summary gives it. */
  flow: Flow | null;
  seenAt: number;
}

/** Gives each summary its rates, from the row that the last poll made of it. */
export function toRows(summaries: Summary[], before: Row[], now: number): Row[] {
  const rows = new Map(before.map((row) => [row.name, row]));
  return summaries.map((summary) => ({
    ...summary,
    flow: flowOf(summary, rows.get(summary.name), now),
    seenAt: now,
  }));
}

function flowOf(summary: Summary, before: Row | undefined, now: number): Flow | null {
  if (now - summary.asOfAt > LAG_MS) return STILL;
  if (before === undefined) return null;
  if (summary.asOfAt === before.asOfAt) return before.flow;
  // The last summary may be hours old, but the queue was still until shortly before the last poll.
  const elapsedMs = Math.min(summary.asOfAt - before.asOfAt, now - before.seenAt + LAG_MS);
  return flowBetween(before.stats, summary.stats, elapsedMs);
}
