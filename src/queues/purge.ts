import { STATES, type State } from "../protocol/names.ts";
import type { Entry } from "./entry.ts";
import { tidyAll } from "./push/batch.ts";
import type { Queue } from "./queue.ts";

/** Discards messages, and with no `state` the unsent notices too. Returns how many messages went. */
export function discard(queue: Queue, filter: { state: State | null; lane: string | null }): number {
  const lanes = filter.lane === null ? queue.lanes.byName.toArray() : [queue.lanes.get(filter.lane)];
  const before = queue.stats.removed;
  for (const lines of lanes.map((lane) => lane?.lines)) {
    if (lines === undefined) continue;
    for (const state of filter.state === null ? STATES : [filter.state]) {
      for (const entry of lines[state].toArray()) removeMessage(queue, entry);
    }
    if (filter.state === null) for (const notice of lines.notice.toArray()) queue.holdings.remove(notice);
  }
  tidyAll(queue);
  return queue.stats.removed - before;
}

export function purge(queue: Queue, state: State | "remembered" | null, lane: string | null): number {
  if (state === "remembered") return queue.remembered.forgetAll(lane);
  if (state === null && lane === null) queue.remembered.forgetAll(null);
  return discard(queue, { state, lane });
}

export function removeMessage(queue: Queue, entry: Entry): void {
  queue.holdings.remove(entry);
  queue.stats.removed++;
  if (entry.lease?.endsAt === null) tidyAll(queue);
}
