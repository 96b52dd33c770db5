import type { VNode } from "preact";
import { duration, rate } from "../lib/format.ts";
import { hasOldBacklog } from "../lib/health.ts";
import { queueLink } from "../lib/route.ts";
import { CountCells, DepthBar, Figure, held } from "../ui/depth.tsx";
import { Icon } from "../ui/icon.tsx";
import { Marks } from "../ui/marks.tsx";
import { COLUMNS, type Column, type Order } from "./order.ts";
import type { Row } from "./rows.ts";

const FIRST_FIGURE = COLUMNS.indexOf("Ready");

interface Props {
  rows: Row[];
  order: Order;
  onOrder: (order: Order) => void;
}

export function QueueTable({ rows, order, onOrder }: Props): VNode {
  const most = Math.max(...rows.map((row) => held(row.counts)));
  const direction = (order.column === "Queue") === order.reversed ? "descending" : "ascending";
  const sortBy = (column: Column): void => onOrder({ column, reversed: column === order.column && !order.reversed });
  return (
    <table aria-label="Queues">
      <thead>
        <tr>
          {COLUMNS.map((column, at) => (
            <th
              key={column}
              class={at >= FIRST_FIGURE ? "figure" : ""}
              aria-sort={column === order.column ? direction : undefined}
            >
              <button type="button" onClick={() => sortBy(column)}>
                {column}
                {column === order.column && <Icon name={direction === "ascending" ? "up" : "down"} />}
              </button>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={row.name}>
            <th scope="row">
              <a class="row-link" href={queueLink(row.name)}>
                {row.name}
              </a>
            </th>
            <td class="status">
              <Marks queue={row} />
            </td>
            <td class="depth">
              <DepthBar counts={row.counts} most={most} />
            </td>
            <CountCells counts={row.counts} />
            <Figure name="Oldest" value={duration(row.oldestAgeMs)} warn={hasOldBacklog(row)} />
            <Figure name="In/s" value={rate(row.flow?.in)} />
            <Figure name="Out/s" value={rate(row.flow?.out)} />
          </tr>
        ))}
      </tbody>
    </table>
  );
}
