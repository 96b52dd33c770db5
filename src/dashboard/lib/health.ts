import type { Summary } from "../../protocol/replies.ts";
import type { Flow } from "./flow.ts";

/** Longer than the rounds of most consumers that poll. */
const OLD_MS = 5 * 60_000;

/** What both a summary and a view say of a queue, with the rates that the page has seen. */
export interface Health extends Pick<Summary, "paused" | "closed" | "full" | "failing" | "counts" | "oldestAgeMs"> {
  flow: Flow | null;
}

/** A rendezvous is `full` at all times, and that is no trouble. */
export function isFull({ full, counts }: Health): boolean {
  return full && Object.values(counts).some((held) => held > 0);
}

export function hasOldBacklog({ counts, oldestAgeMs }: Health): boolean {
  return counts.ready > 0 && (oldestAgeMs ?? 0) > OLD_MS;
}

/** An old backlog that nothing is taking, where no pause or failure explains it. */
export function isStalled(queue: Health): boolean {
  const { paused, failing, counts, flow } = queue;
  return hasOldBacklog(queue) && counts.leased === 0 && flow?.out === 0 && !paused && !failing;
}
