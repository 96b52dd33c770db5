import { LIMITS } from "../protocol/limits.ts";
import { type End, utf8Length } from "../protocol/names.ts";
import type { Entry } from "./entry.ts";
import { TOO_MANY_LANES } from "./lanes/control.ts";
import type { Queue } from "./queue.ts";

/** How much must leave before a message fits. Zero or less: nothing. */
export interface Shortfall {
  queue: number;
  lane: number;
  laneBytes: number;
}

export function shortfall(queue: Queue, laneName: string, bytes: number): Shortfall {
  const lane = queue.lanes.get(laneName);
  const { capacity, capacityBytes } = lane?.settings ?? queue.lanes.defaults;
  return {
    queue: queue.length + 1 - (queue.settings.capacity ?? Infinity),
    lane: (lane?.length ?? 0) + 1 - (capacity ?? Infinity),
    laneBytes: (lane?.bytes ?? 0) + bytes - (capacityBytes ?? Infinity),
  };
}

export function fullness(short: Shortfall): "lane_full" | "queue_full" | null {
  if (short.lane > 0 || short.laneBytes > 0) return "lane_full";
  return short.queue > 0 ? "queue_full" : null;
}

/** The messages to evict so that a send to this lane and end fits, or null if no eviction is enough. */
export function chooseVictims(queue: Queue, short: Shortfall, laneName: string, end: End): Entry[] | null {
  const { head, overflow } = queue.settings;
  const own = queue.lanes.get(laneName)?.lines.ready;
  const longest = fullness(short) === "lane_full" ? undefined : queue.lanes.longest()?.lines.ready;
  const line = longest !== undefined && longest.size > (own?.size ?? 0) ? longest : own;
  const count = Math.max(short.queue, short.lane);
  const first = line?.at(head);
  if (line === undefined || first === undefined || line.size - head < count) return null;

  const chosen: Entry[] = [];
  let bytes = 0;
  for (const entry of end === "back" ? line.ascend((other) => other.order >= first.order) : line.descend()) {
    const enough = chosen.length >= count && bytes >= short.laneBytes;
    if (entry.order < first.order || (enough && overflow === "evict")) break;
    chosen.push(entry);
    bytes += entry.bytes;
  }
  return bytes >= short.laneBytes ? chosen : null;
}

/** The limit that one more message would pass, in words, whatever the settings say. */
export function limitPassed(queue: Queue, message: { id: string; lane: string; size: number }): string | null {
  const { held } = queue.holdings;
  if (held.messages >= LIMITS.heldMessages) return filledBy(queue, `${LIMITS.heldMessages} messages`);
  if (held.idBytes + utf8Length(message.id) > LIMITS.heldIdBytes) {
    return filledBy(queue, `${LIMITS.heldIdBytes} bytes of ids`);
  }
  if (queue.lanes.size >= LIMITS.lanes && queue.lanes.get(message.lane) === undefined) return TOO_MANY_LANES;
  return storageLimitPassed(queue, message.size);
}

export function storageLimitPassed(queue: Queue, growth: number): string | null {
  const passed = queue.holdings.held.bytes + growth > LIMITS.heldBytes;
  return passed ? filledBy(queue, `${LIMITS.heldBytes} bytes of messages`) : null;
}

/** It gives no figures, since the sender may be held to one lane. */
function filledBy({ holdings, length }: Queue, limit: string): string {
  const { dead, notice } = holdings.counts;
  let most = "ready, delayed or leased messages. Receive or purge some.";
  if (dead > length) most = 'dead messages. Redrive some, or purge the state "dead".';
  if (notice > Math.max(dead, length)) most = 'unsent expiry notices. Mend their target, or purge the state "expired".';
  return `The queue holds its limit of ${limit}, dead ones and unsent notices included. Most are ${most}`;
}

export function isFull(queue: Queue): boolean {
  const { held } = queue.holdings;
  return (
    queue.length >= (queue.settings.capacity ?? Infinity) ||
    held.messages >= LIMITS.heldMessages ||
    held.idBytes + LIMITS.nameBytes > LIMITS.heldIdBytes ||
    held.bytes + LIMITS.messageBytes > LIMITS.heldBytes
  );
}
