import type { Entry } from "./entry.ts";
import { expire, lapse } from "./fates.ts";
import type { Lane } from "./lanes/lane.ts";
import { removeMessage } from "./purge.ts";
import type { Queue } from "./queue.ts";

/**
 * Brings the queue up to `now`. Each deadline is met at its own moment and in order, so the outcome does not
 * depend on whether an alarm ran in between.
 */
export function advance(queue: Queue, now: number): void {
  const { head, holdings, lanes } = queue;
  if (now < head.now) {
    // The clock stepped back, so a lane may lack a token that it had.
    head.now = now;
    for (const lane of lanes.byName.toArray()) lanes.reconfigure(lane);
  }
  for (let at = nextDeadline(queue); at <= now; at = nextDeadline(queue)) {
    head.now = Math.max(head.now, at);
    const entry = holdings.byDeadline.first;
    if (entry?.dueAt === at) meetDeadline(queue, entry);
    else if (lanes.byWake.first?.wakeAt === at) lanes.refresh(lanes.byWake.first as Lane);
    else removeMessage(queue, holdings.deadByDeath.first as Entry);
  }
  head.now = now;
  queue.remembered.forgetDue();
}

/**
 * When `advance` should next be called though no call comes; Infinity if never.
 * A lane's next token matters only if it is `awaited`. Otherwise one wake, at the end, forgets the vacant lanes.
 */
export function nextWakeAt(queue: Queue, awaited = true): number {
  const { byWake, vacantUntil } = queue.lanes;
  const lanesAt = awaited ? byWake.first?.wakeAt : vacantUntil > queue.now ? vacantUntil : null;
  return Math.min(nextMessageDeadline(queue), lanesAt ?? Infinity, queue.remembered.emptyAt);
}

function nextDeadline(queue: Queue): number {
  return Math.min(nextMessageDeadline(queue), queue.lanes.byWake.first?.wakeAt ?? Infinity);
}

function nextMessageDeadline({ holdings, settings }: Queue): number {
  return Math.min(
    holdings.byDeadline.first?.dueAt ?? Infinity,
    (holdings.deadByDeath.first?.diedAt ?? Infinity) + (settings.deadTtlMs ?? Infinity),
  );
}

function meetDeadline(queue: Queue, entry: Entry): void {
  if (entry.state === "leased") {
    lapse(queue, entry);
  } else if (entry.isExpired(queue.now)) {
    expire(queue, entry);
  } else if (entry.deliveries > 0) {
    queue.holdings.move(entry, "ready");
  } else {
    queue.head.arrivedAt = queue.now;
    queue.holdings.move(entry, "ready", { order: Math.sign(entry.order) * queue.newKey() });
  }
}
