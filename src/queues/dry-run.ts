import { findRoom, limitRefusal, screen } from "./admission.ts";
import { lacksCredit, spendCredit } from "./burst.ts";
import type { Queue } from "./queue.ts";
import { fullness, type Shortfall, shortfall } from "./room.ts";
import type { Offer, Refusal, Verdict } from "./verdict.ts";

interface Tally {
  ids: Set<string>;
  length: number;
  bytes: number;
  heldBack?: Refusal;
}

/**
 * What sending these would answer, with nothing changed. Earlier messages of the list count against the room of
 * later ones, but evictions are not played out: each is judged against the queue as it stands.
 */
export function dryRun(queue: Queue, offers: Offer[]): Verdict[] {
  const burst = queue.head.burst && { ...queue.head.burst };
  const tallies = new Map<string, Tally>();
  let added = 0;

  return offers.map((offer): Verdict => {
    const tally = tallies.get(offer.lane) ?? { ids: new Set(), length: 0, bytes: 0 };
    tallies.set(offer.lane, tally);
    const early = screen(queue, offer) ?? (tally.ids.has(offer.id) ? { status: "duplicate" } : null);
    const turnedAway = early ?? tally.heldBack ?? limitRefusal(queue, offer);
    if (turnedAway !== null) return turnedAway;

    const short = shortfall(queue, offer.lane, offer.body.bytes + tally.bytes);
    short.queue += added;
    short.lane += tally.length;
    const room = findRoom(queue, offer, short, lacksCredit(burst, queue.length + added));
    if (!Array.isArray(room) && !couldEvictOwn(queue, tallies, offer.lane, short)) {
      if (room.status === "refused") tally.heldBack = room;
      return room;
    }
    tally.ids.add(offer.id);
    if (fullness(short) === null) {
      spendCredit(burst, queue.length + added++);
      tally.length++;
      tally.bytes += offer.body.bytes;
    }
    return { status: "accepted" };
  });
}

/** Whether earlier messages of the list would be there to evict. */
function couldEvictOwn(queue: Queue, tallies: Map<string, Tally>, lane: string, short: Shortfall): boolean {
  const { overflow, head } = queue.settings;
  if (overflow !== "evict" && overflow !== "clear") return false;
  return (fullness(short) === "lane_full" ? [lane] : [...tallies.keys()]).some((name) => {
    const added = tallies.get(name)?.length ?? 0;
    const ready = added + (queue.lanes.get(name)?.lines.ready.size ?? 0);
    return added > 0 && ready - head >= Math.max(short.queue, short.lane, 1);
  });
}
