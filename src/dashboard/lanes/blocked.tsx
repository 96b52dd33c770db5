import type { VNode } from "preact";
import { plural } from "../lib/format.ts";
import { pollMs } from "../lib/listing.ts";
import { queueLink } from "../lib/route.ts";
import { useLoad } from "../lib/use-load.ts";
import type { LiveProps } from "../queue/live.ts";
import { Notice } from "../ui/notice.tsx";
import { BLOCKS } from "./blocks.ts";
import { loadLanes } from "./listing.ts";

/** Names the blocked lane with the largest backlog. */
export function BlockedLanes({ live: { queue, changes } }: LiveProps): VNode | null {
  const { data } = useLoad({
    key: "lanes",
    load: () => loadLanes(queue),
    everyMs: (lanes) => 3 * pollMs(lanes),
    version: changes,
  });
  const blocked = data?.filter((lane) => lane.blockedBy !== null) ?? [];
  const [worst] = blocked;
  if (!worst?.blockedBy) return null;
  const link = (
    <a class="button" href={queueLink(queue.name, "lanes")}>
      See lanes
    </a>
  );
  return (
    <Notice tone="plain" title={`${plural(blocked.length, "lane is", "lanes are")} held back.`} action={link}>
      <bdi class="mono">{worst.name}</bdi> keeps {plural(worst.counts.ready, "ready message")}{" "}
      {BLOCKS[worst.blockedBy].until}.
    </Notice>
  );
}
