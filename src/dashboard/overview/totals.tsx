import type { VNode } from "preact";
import { STATES } from "../../protocol/names.ts";
import type { Flow } from "../lib/flow.ts";
import { count, rate, sentenceCase } from "../lib/format.ts";
import { Tile } from "../ui/tile.tsx";
import type { Row } from "./rows.ts";

export function Totals({ rows }: { rows: Row[] }): VNode {
  const sum = (figure: (row: Row) => number): number => rows.reduce((total, row) => total + figure(row), 0);
  const flow = (way: keyof Flow): number | null => {
    const total = sum((row) => row.flow?.[way] ?? 0);
    return total === 0 && rows.some((row) => row.flow === null) ? null : total;
  };
  return (
    <dl class="card tiles">
      {STATES.map((state) => (
        <Tile key={state} name={sentenceCase(state)} state={state} value={count(sum((row) => row.counts[state]))} />
      ))}
      <Tile name="In" value={rate(flow("in"))} unit="/s" />
      <Tile name="Out" value={rate(flow("out"))} unit="/s" />
    </dl>
  );
}
