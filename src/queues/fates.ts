import { type Entry, LAPSED } from "./entry.ts";
import type { Queue } from "./queue.ts";

/** A leased message returns to its place, or expires if its time passed while it was out. */
export function comeBack(queue: Queue, entry: Entry, delayMs: number): void {
  if (entry.isExpired(queue.now)) expire(queue, entry);
  else queue.holdings.move(entry, delayMs > 0 ? "delayed" : "ready", { readyAt: queue.now + delayMs });
}

/** The attempt is spent. If it was the last, the message is dead. */
export function fail(queue: Queue, entry: Entry, delayMs: number): void {
  if (entry.attempts >= queue.settings.retry.maxAttempts) {
    die(queue, entry);
    return;
  }
  if (!entry.isExpired(queue.now)) queue.stats.retried++;
  comeBack(queue, entry, delayMs);
}

export function lapse(queue: Queue, entry: Entry): void {
  fail(queue, entry, 0);
  if (entry.state === "dead") entry.error ??= LAPSED;
}

export function die(queue: Queue, entry: Entry): void {
  // A notice gave up its id when it expired, and a later message may have it now.
  let { id } = entry;
  while (entry.state === "notice" && entry.lane.byId.has(id)) id = `${queue.head.epoch}-${queue.newKey()}`;
  queue.holdings.move(entry, "dead", { id, diedAt: queue.now });
  queue.stats.dead++;
}

export function expire(queue: Queue, entry: Entry): void {
  queue.stats.expired++;
  if (entry.onExpire === null) {
    queue.holdings.remove(entry);
    return;
  }
  entry.attempts = 0;
  queue.holdings.move(entry, "notice");
}
