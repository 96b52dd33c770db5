import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { count } from "../lib/format.ts";
import { go, queueLink } from "../lib/route.ts";
import { Button } from "../ui/button.tsx";
import { Empty } from "../ui/empty.tsx";
import { MARKS, type Mark } from "../ui/marks.tsx";
import { Pager } from "../ui/pager.tsx";
import { Search } from "../ui/search.tsx";
import { type Order, sorted } from "./order.ts";
import type { Row } from "./rows.ts";
import { QueueTable } from "./table.tsx";

const PAGE_ROWS = 50;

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

  const named = rows.filter((row) => row.name.toLowerCase().includes(choice.text.trim().toLowerCase()));
  const matches = sorted(choice.mark ? named.filter(choice.mark.applies) : named, choice.order);
  const lastPage = Math.max(0, Math.ceil(matches.length / PAGE_ROWS) - 1);
  const page = Math.min(choice.page, lastPage);
  const start = page * PAGE_ROWS;
  const shown = matches.slice(start, start + PAGE_ROWS);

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
          onEnter={() => shown[0] && go(queueLink(shown[0].name))}
        />
        <div class="chips">
          {chip(null, named.length)}
          {MARKS.map((mark) => chip(mark, named.filter(mark.applies).length))}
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
      <Pager
        label={`${count(start + 1)}–${count(start + shown.length)} of ${count(matches.length)}`}
        previous={page > 0 ? () => choose({ page: page - 1 }) : null}
        next={page < lastPage ? () => choose({ page: page + 1 }) : null}
      />
    </div>
  );
}
