import { STATES, type State } from "../protocol/names.ts";
import type { Entry, HeldState } from "./entry.ts";
import { tidyAll } from "./push/batch.ts";
import type { Queue } from "./queue.ts";

/** Discards messages, and with no `state` the unsent notices too. Returns how many messages went. */
export function discard(queue: Queue, filter: { state: State | null; lane: string | null }): number {
  const entries = select(queue, filter.lane, filter.state === null ? STATES : [filter.state]);
  for (const entry of entries) removeMessage(queue, entry);
  if (filter.state === null) discardNotices(queue, filter.lane);
  return entries.length;
}

export function purge(queue: Queue, state: State | "expired" | "remembered" | null, lane: string | null): number {
  if (state === "remembered") return queue.remembered.forgetAll(lane);
  if (state === "expired") return discardNotices(queue, lane);
  if (state === null && lane === null) queue.remembered.forgetAll(null);
  return discard(queue, { state, lane });
}

export function removeMessage(queue: Queue, entry: Entry): void {
  queue.holdings.remove(entry);
  queue.stats.removed++;
  if (entry.lease?.endsAt === null) tidyAll(queue);
}

function discardNotices(queue: Queue, lane: string | null): number {
  const notices = select(queue, lane, ["notice"]);
  for (const notice of notices) queue.holdings.remove(notice);
  tidyAll(queue);
  return notices.length;
}

function select({ lanes }: Queue, only: string | null, states: readonly HeldState[]): Entry[] {
  const chosen = only === null ? lanes.byName.toArray() : [lanes.get(only)];
  return chosen.flatMap((lane) => states.flatMap((state) => lane?.lines[state].toArray() ?? []));
}
