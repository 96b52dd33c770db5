import type { Profiler } from "node:inspector";
import { table } from "./table.ts";

const TOP = 30;
/** The time of the other contenders and of the load is in these, beside the runtime's own. */
const OUTSIDE = new Set(["(idle)", "(program)", "(root)"]);

/** The functions with the most self time, and their lines in the bundle. */
export function topFunctions({ nodes, samples = [] }: Profiler.Profile): string {
  const frames = new Map(nodes.map(({ id, callFrame }) => [id, callFrame]));
  const inside = samples.flatMap((id) => frames.get(id) ?? []).filter(({ functionName }) => !OUTSIDE.has(functionName));
  const byFunction = Map.groupBy(inside, ({ functionName, url, lineNumber }) =>
    [functionName || "(anonymous)", url && `${url}:${lineNumber + 1}`].join("\n"),
  );
  const rows = [...byFunction]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, TOP)
    .map(([name, { length }]) => [`${((100 * length) / inside.length).toFixed(1)}%`, `${length}`, ...name.split("\n")]);
  return table([["Self", "Samples", "Function", "Where"], ...rows]);
}
