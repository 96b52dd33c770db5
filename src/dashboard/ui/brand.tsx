import type { VNode } from "preact";
import { OVERVIEW_LINK } from "../lib/route.ts";

export function Brand(): VNode {
  return (
    <a class="brand" href={OVERVIEW_LINK}>
      Millrace
    </a>
  );
}
