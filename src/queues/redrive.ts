import { DEFAULT_LANE } from "../protocol/names.ts";
import type { Entry } from "./entry.ts";
import type { Lane } from "./lanes/lane.ts";
import type { Queue } from "./queue.ts";
import { fullness, shortfall } from "./room.ts";

/** Dead messages join the back of their lanes, as many as there is room for. */
export function redrive(queue: Queue, lane: string | null, ids: string[] | null): number {
  const { head, holdings, settings } = queue;
  if (queue.length >= (settings.capacity ?? Infinity)) return 0;
  // Once a lane is out of room its later messages stay too, so that their order holds.
  const full = new Set<Lane>();
  let redriven = 0;
  for (const entry of chosen(queue, lane, ids)) {
    if (entry?.state !== "dead" || full.has(entry.lane)) continue;
    if (fullness(shortfall(queue, entry.lane.name, entry.bytes)) !== null) {
      full.add(entry.lane);
      continue;
    }
    entry.attempts = 0;
    holdings.setError(entry, null);
    holdings.move(entry, "ready", { order: queue.newKey(), readyAt: queue.now, expiresAt: null, diedAt: null });
    redriven++;
  }
  if (redriven > 0) head.arrivedAt = queue.now;
  if (redriven > 0 && head.burst !== null) head.burst.softQuota = Math.max(head.burst.softQuota, queue.length);
  return redriven;
}

function chosen(queue: Queue, lane: string | null, ids: string[] | null): (Entry | undefined)[] {
  if (ids !== null) return ids.map((id) => queue.lanes.get(lane ?? DEFAULT_LANE)?.byId.get(id));
  if (lane !== null) return queue.lanes.get(lane)?.lines.dead.toArray() ?? [];
  return queue.holdings.dead.toArray().sort((a, b) => a.order - b.order);
}
