import type { VNode } from "preact";
import { plural } from "../lib/format.ts";
import { queueLink } from "../lib/route.ts";
import { useLoad } from "../lib/use-load.ts";
import type { LiveProps } from "../queue/live.ts";
import { Notice } from "../ui/notice.tsx";
import { BLOCKS } from "./blocks.ts";

const POLL_MS = 10_000;

/** Names the blocked lane with the largest backlog, among the first page of lanes. */
export function BlockedLanes({ live: { queue } }: LiveProps): VNode | null {
  const { data } = useLoad({ key: "lanes", load: () => queue.listLanes(), everyMs: () => POLL_MS });
  const blocked = data?.lanes.filter((lane) => lane.blockedBy !== null) ?? [];
  const [worst] = blocked.toSorted((a, b) => b.counts.ready - a.counts.ready);
  if (!worst?.blockedBy) return null;
  const link = (
    <a class="button" href={queueLink(queue.name, "lanes")}>
      See lanes
    </a>
  );
  return (
    <Notice
      tone="plain"
      title={`${data?.cursor ? "At least " : ""}${plural(blocked.length, "lane is", "lanes are")} held back.`}
      action={link}
    >
      <bdi class="mono">{worst.name}</bdi> keeps {plural(worst.counts.ready, "ready message")}{" "}
      {BLOCKS[worst.blockedBy].until}.
    </Notice>
  );
}
