import type { VNode } from "preact";
import { awakeCost, costPerMillion } from "../../protocol/cost.ts";
import { dollars, duration } from "../lib/format.ts";
import { Card } from "../ui/card.tsx";
import { Fact, Facts } from "../ui/facts.tsx";
import type { Sample } from "./history.ts";
import { measure } from "./usage.ts";

const MONTH_MS = 30 * 86_400_000;

export function CostCard({ history }: { history: Sample[] }): VNode {
  const measured = measure(history);
  const cost = measured && costPerMillion(measured.usage);
  if (!measured || !cost) {
    return (
      <Card title="Estimated cost">
        <p class="muted">Once messages pass through, their requests and storage rows are priced here.</p>
      </Card>
    );
  }
  const basis =
    measured.overMs === null
      ? "the queue's whole life, with any earlier visits to this page"
      : `the last ${duration(measured.overMs)}, less this page's own reads`;
  return (
    <Card title="Estimated cost">
      <p class="headline">
        <b>{dollars(cost.total)}</b> per million messages
      </p>
      <Facts>
        <Fact name="Requests">{dollars(cost.requests)}</Fact>
        <Fact name="Rows written">{dollars(cost.rowsWritten)}</Fact>
        <Fact name="Rows read">{dollars(cost.rowsRead)}</Fact>
      </Facts>
      <p class="hint">
        At list prices, over {basis}. Time awake adds up to {dollars(awakeCost(MONTH_MS))} a month, and this page keeps
        the queue awake while it is shown.
      </p>
    </Card>
  );
}
