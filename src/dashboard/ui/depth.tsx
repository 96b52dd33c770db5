import type { VNode } from "preact";
import { STATES, type State } from "../../protocol/names.ts";
import { count, sentenceCase } from "../lib/format.ts";

type Counts = Record<State, number>;

export function held(counts: Counts): number {
  return STATES.reduce((sum, state) => sum + counts[state], 0);
}

/** The length goes with the square root, so that a small backlog shows beside a large one. */
export function DepthBar({ counts, most }: { counts: Counts; most: number }): VNode {
  return (
    <span class="bar" aria-hidden="true">
      <span class="bar-fill" style={{ width: `${100 * Math.sqrt(held(counts) / Math.max(1, most))}%` }}>
        {STATES.filter((state) => counts[state] > 0).map((state) => (
          <span key={state} class={state} style={{ flexGrow: counts[state] }} />
        ))}
      </span>
    </span>
  );
}

/** `name` labels the figure at phone width, where a table has no head. */
export function Figure({ name, value, warn }: { name: string; value: string; warn?: boolean }): VNode {
  return (
    <td class={`figure ${/[1-9]/.test(value) ? "" : "zero"} ${warn ? "warn" : ""}`} data-name={name}>
      {value}
    </td>
  );
}

export function CountCells({ counts }: { counts: Counts }): VNode {
  return (
    <>
      {STATES.map((state) => (
        <Figure key={state} name={sentenceCase(state)} value={count(counts[state])} />
      ))}
    </>
  );
}
