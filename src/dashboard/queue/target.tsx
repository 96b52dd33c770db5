import type { VNode } from "preact";
import type { TargetStatus, View } from "../../client/index.ts";
import { bytes, count, duration, NOTHING } from "../lib/format.ts";
import { Card } from "../ui/card.tsx";
import { Fact, Facts } from "../ui/facts.tsx";
import { Badge } from "../ui/marks.tsx";
import { Time } from "../ui/time.tsx";

interface Props {
  view: View;
  name: string;
  status: TargetStatus;
}

export function TargetCard({ view: { settings, stats }, name, status }: Props): VNode {
  const { failing, lastError, lastErrorAt, nextTryAt, notices } = status;
  const delivery = settings.delivery?.target === name ? settings.delivery : null;
  const target = settings.targets[name];
  const place = target?.config?.url ?? target?.config?.queue;
  return (
    <Card
      title={`${delivery ? "Delivery to" : "Target"} ${name}`}
      aside={failing && <Badge label="Failing" tone="bad" icon="alert" />}
    >
      {delivery && (
        <p class="headline">
          <b>{count(stats.dispatched)}</b> pushed
        </p>
      )}
      {lastError !== null && <pre class={failing ? "bad" : "muted"}>{lastError}</pre>}
      <Facts>
        <Fact name="Dispatcher">{target?.dispatcher ?? NOTHING}</Fact>
        {typeof place === "string" && <Fact name="Goes to">{place}</Fact>}
        {delivery && (
          <Fact name="Batches">
            {count(delivery.batchSize)} or {bytes(delivery.batchBytes)}
            {delivery.intervalMs !== false && `, within ${duration(delivery.intervalMs)}`}
          </Fact>
        )}
        <Fact name="Last error">{lastErrorAt === null ? "None" : <Time at={lastErrorAt} />}</Fact>
        {nextTryAt !== null && (
          <Fact name="Next try">
            <Time at={Math.max(nextTryAt, Date.now())} />
          </Fact>
        )}
        {notices > 0 && <Fact name="Expiry notices to send">{count(notices)}</Fact>}
      </Facts>
    </Card>
  );
}
