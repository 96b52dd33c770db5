import type { Summary } from "../../client/index.ts";
import { type Flow, flowBetween } from "../lib/flow.ts";

/** A queue that changes tells the directory within this time, so one that has not told is still. */
const LAG_MS = 10_000;
/** The browser's clock may differ from the server's by so much. It is trusted only at the first look. */
const SKEW_MS = 60_000;
const STILL: Flow = { in: 0, out: 0 };

export interface Row extends Summary {
  /** Null until a second summary gives it. */
  flow: Flow | null;
  /** When this summary was first seen, and last. */
  cameAt: number;
  seenAt: number;
}

/** Gives each summary its rates, from the row that the last poll made of it. */
export function toRows(summaries: Summary[], before: Row[], now: number): Row[] {
  const rows = new Map(before.map((row) => [row.name, row]));
  return summaries.map((summary) => {
    const row = rows.get(summary.name);
    const cameAt = row?.asOfAt === summary.asOfAt ? row.cameAt : now;
    return { ...summary, flow: flowOf(summary, row, now), cameAt, seenAt: now };
  });
}

function flowOf(summary: Summary, before: Row | undefined, now: number): Flow | null {
  if (before === undefined) return now - summary.asOfAt > LAG_MS + SKEW_MS ? STILL : null;
  if (summary.asOfAt === before.asOfAt) return now - before.cameAt > LAG_MS ? STILL : before.flow;
  // The last summary may be hours old, but the queue was still until shortly before the last poll.
  const elapsedMs = Math.min(summary.asOfAt - before.asOfAt, now - before.seenAt + LAG_MS);
  return flowBetween(before.stats, summary.stats, elapsedMs);
}
