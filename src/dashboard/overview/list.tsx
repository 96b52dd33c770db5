import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { count } from "../lib/format.ts";
import { named } from "../lib/listing.ts";
import { go, queueLink } from "../lib/route.ts";
import { Button } from "../ui/button.tsx";
import { Empty } from "../ui/empty.tsx";
import { MARKS, type Mark } from "../ui/marks.tsx";
import { Pager, paged } from "../ui/pager.tsx";
import { Search } from "../ui/search.tsx";
import { type Order, sorted } from "./order.ts";
import type { Row } from "./rows.ts";
import { QueueTable } from "./table.tsx";

interface Choice {
  text: string;
  mark: Mark | null;
  order: Order;
  page: number;
}

const AT_FIRST: Choice = { text: "", mark: null, order: { column: "Status", reversed: false }, page: 0 };

export function QueueList({ rows }: { rows: Row[] }): VNode {
  const [choice, setChoice] = useState(AT_FIRST);
  const choose = (change: Partial<Choice>): void => setChoice({ ...choice, page: 0, ...change });

  const found = named(rows, choice.text);
  const matches = sorted(choice.mark ? found.filter(choice.mark.applies) : found, choice.order);
  const { shown, pager } = paged(matches, choice.page, (page) => choose({ page }));
  const best = matches.find((row) => row.name === choice.text.trim()) ?? shown[0];

  const chip = (mark: Mark | null, size: number): VNode | false =>
    (size > 0 || mark === null || mark === choice.mark) && (
      <button
        key={mark?.label}
        type="button"
        class="chip"
        aria-pressed={mark === choice.mark}
        onClick={() => choose({ mark })}
      >
        {mark?.label ?? "All"} <small>{count(size)}</small>
      </button>
    );
  return (
    <div class="card">
      <div class="toolbar row spread">
        <Search
          label="Filter by name"
          main
          value={choice.text}
          onChange={(text) => choose({ text })}
          onEnter={() => best && go(queueLink(best.name))}
        />
        <div class="chips">
          {chip(null, found.length)}
          {MARKS.map((mark) => chip(mark, found.filter(mark.applies).length))}
        </div>
      </div>
      {shown.length > 0 ? (
        <QueueTable rows={shown} order={choice.order} onOrder={(order) => choose({ order })} />
      ) : (
        <Empty
          icon="search"
          title="No queue matches"
          action={<Button onClick={() => choose({ text: "", mark: null })}>Clear the filter</Button>}
        >
          The filter matches any part of a name.
        </Empty>
      )}
      <Pager {...pager} />
    </div>
  );
}
