import type { VNode } from "preact";
import { count } from "../lib/format.ts";
import { Button } from "./button.tsx";

const PAGE_ROWS = 50;

interface Props {
  label: string;
  previous: (() => void) | null;
  next: (() => void) | null;
}

export function Pager({ label, previous, next }: Props): VNode | null {
  if (previous === null && next === null) return null;
  return (
    <nav class="pager" aria-label="Pages">
      <span>{label}</span>
      <Button icon="left" label="Previous page" onClick={previous} />
      <Button icon="right" label="Next page" onClick={next} />
    </nav>
  );
}

/** One page of rows that are all at hand, and its pager. Past the end, as when rows have left, it gives the last. */
export function paged<Row>(
  rows: Row[],
  wanted: number,
  turnTo: (page: number) => void,
): { shown: Row[]; pager: Props } {
  const lastPage = Math.max(0, Math.ceil(rows.length / PAGE_ROWS) - 1);
  const page = Math.min(wanted, lastPage);
  const start = page * PAGE_ROWS;
  const shown = rows.slice(start, start + PAGE_ROWS);
  const pager = {
    label: `${count(start + 1)}–${count(start + shown.length)} of ${count(rows.length)}`,
    previous: page > 0 ? () => turnTo(page - 1) : null,
    next: page < lastPage ? () => turnTo(page + 1) : null,
  };
  return { shown, pager };
}
