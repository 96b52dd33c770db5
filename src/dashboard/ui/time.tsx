import type { VNode } from "preact";
import { moment, relative } from "../lib/format.ts";

export function Time({ at }: { at: number }): VNode {
  return (
    <time dateTime={new Date(at).toISOString()} title={moment(at)}>
      {relative(at, Date.now())}
    </time>
  );
}
