import { lacksCredit, spendCredit } from "./burst.ts";
import { Entry, type HeldState } from "./entry.ts";
import { Lane } from "./lanes/lane.ts";
import { removeMessage } from "./purge.ts";
import type { Queue } from "./queue.ts";
import { chooseVictims, fullness, limitPassed, type Shortfall, shortfall } from "./room.ts";
import { type Offer, oversize, type Refusal, refusal, sizeOf, type Verdict } from "./verdict.ts";

export interface Terms {
  /** An earlier message for this lane had no room, so this one may not pass it. */
  heldBack?: Refusal;
  /** A receiver takes it in this same turn, so it needs no room in the queue. */
  handover?: boolean;
}

/** Decides a message's fate and carries it out. A refusal changes nothing, and is the caller's to count. */
export function admit(queue: Queue, offer: Offer, { heldBack, handover }: Terms = {}): Verdict {
  const early = screen(queue, offer);
  if (early !== null) return turnAway(queue, offer, early);
  if (heldBack !== undefined) return heldBack;
  const limit = limitRefusal(queue, offer);
  if (limit !== null) return limit;

  const short = shortfall(queue, offer.lane, offer.body.bytes);
  if (handover) short.queue = 0;
  const room = findRoom(queue, offer, short, lacksCredit(queue.head.burst, queue.length));
  if (!Array.isArray(room)) return turnAway(queue, offer, room);
  return accept(queue, offer, room);
}

/** The rules that come before room, in their order. Null if none applies. It changes nothing. */
export function screen(queue: Queue, offer: Offer): Verdict | null {
  const { discard, severities } = queue.settings;
  const lane = queue.lanes.get(offer.lane);
  if (queue.head.closed) return refusal("queue_closed");
  if (lane?.closed) return refusal("lane_closed");
  if (discard) return { status: "dropped", reason: "discard" };
  if (severities !== null && !severities.includes(offer.severity)) return { status: "dropped", reason: "severity" };
  const tooLarge = oversize(queue, offer.lane, offer.body);
  if (tooLarge !== null) return tooLarge;
  if (typeof offer.ttlMs === "number" && offer.ttlMs <= 0) return { status: "dropped", reason: "expired" };
  const holder = lane?.byId.get(offer.id);
  const held = holder !== undefined && holder.state !== "dead";
  return held || queue.remembered.has(offer.lane, offer.id) ? { status: "duplicate" } : null;
}

/** The messages that must go for this one to fit, or else its verdict. It changes nothing. */
export function findRoom(queue: Queue, offer: Offer, short: Shortfall, noCredit: boolean): Entry[] | Verdict {
  const { overflow } = queue.settings;
  const reason = fullness(short) ?? (noCredit ? "no_credit" : null);
  if (reason === null) return [];
  if (overflow === "reject") return { ...refusal(reason), mayWait: true };
  if (overflow === "drop") return { status: "dropped", reason: "overflow" };
  const message = "There is no room, and too few messages are ready and past the `head` to evict. Try again later.";
  return chooseVictims(queue, short, offer.lane, offer.end) ?? refusal(reason, message);
}

export function limitRefusal(queue: Queue, offer: Offer): Refusal | null {
  const limit = limitPassed(queue, { id: offer.id, lane: offer.lane, size: sizeOf(offer) });
  return limit === null ? null : refusal("queue_full", limit);
}

/** Whether the message could go out the moment it was accepted, as a rendezvous needs. */
export function canHandOver(queue: Queue, offer: Offer): boolean {
  const lane = queue.lanes.get(offer.lane) ?? new Lane(0, offer.lane, queue.lanes.defaults, queue.now);
  if (offer.delayMs > 0 || lane.lines.ready.size > 0) return false;
  return lane.blockOn({ bytes: offer.body.bytes, deliveries: 0 }, queue.settings.unit, queue.now) === null;
}

function turnAway(queue: Queue, offer: Offer, verdict: Verdict): Verdict {
  if (verdict.status === "duplicate") queue.stats.duplicates++;
  if (verdict.status !== "dropped") return verdict;
  if (verdict.reason === "expired" && (offer.onExpire ?? queue.settings.onExpire) !== null) {
    const limit = limitRefusal(queue, offer);
    if (limit !== null) return limit;
    hold(queue, offer, "notice");
  }
  queue.stats.dropped[verdict.reason]++;
  return verdict;
}

function accept(queue: Queue, offer: Offer, victims: Entry[]): Verdict {
  const { head, settings, stats } = queue;
  const lane = queue.lanes.get(offer.lane);
  const ahead = offer.end === "front" ? 0 : (lane?.lines.ready.size ?? 0);
  const dead = lane?.byId.get(offer.id);
  if (dead !== undefined) removeMessage(queue, dead);

  spendCredit(head.burst, queue.length);
  hold(queue, offer, offer.delayMs > 0 ? "delayed" : "ready");
  // Only now, or a lane that evicts its one message would lose its place in the ring.
  for (const victim of victims) queue.holdings.remove(victim);
  queue.remembered.add(offer.lane, offer.id);
  if (offer.delayMs === 0) head.arrivedAt = queue.now;
  stats.accepted++;
  stats.evicted += victims.length;
  stats.bytesIn += offer.body.bytes;

  const verdict: Verdict = { status: "accepted" };
  if (victims.length > 0) verdict.evicted = victims.length;
  if (settings.head > 0) verdict.placed = ahead < settings.head ? "head" : "overflow";
  return verdict;
}

function hold(queue: Queue, offer: Offer, state: HeldState): void {
  const { now, settings } = queue;
  const { body, headers, severity, hops } = offer;
  // The lane takes its key first, so that a wake meets it before its messages.
  const lane = queue.lanes.obtain(offer.lane);
  const entry = new Entry(queue.newKey(), offer.id, lane, now);
  entry.state = state;
  entry.order = offer.end === "front" ? -entry.key : entry.key;
  entry.bytes = body.bytes;
  entry.contentKey = entry.key;
  entry.size = sizeOf(offer);
  entry.readyAt = now + offer.delayMs;
  entry.expiresAt = expiryOf(queue, offer.ttlMs);
  entry.onExpire = offer.onExpire ?? settings.onExpire;
  const value = { body: body.json, binary: body.binary, headers, severity, hops };
  queue.changes.texts.set(entry.key, { value, size: entry.size });
  queue.holdings.add(entry);
}

export function expiryOf(queue: Queue, ttlMs: Offer["ttlMs"]): number | null {
  const inForce = ttlMs ?? queue.settings.ttlMs ?? false;
  return inForce === false ? null : queue.now + Math.max(0, inForce);
}
