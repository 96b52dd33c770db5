import type { Draft } from "../protocol/inputs.ts";
import { LIMITS } from "../protocol/limits.ts";
import { type DropReason, type RefusalReason, utf8Length } from "../protocol/names.ts";
import type { Queue } from "./queue.ts";

/** A message on its way in, with its id and lane decided. */
export interface Offer extends Draft {
  id: string;
  lane: string;
  hops: number;
}

export interface Refusal {
  status: "refused";
  reason: RefusalReason;
  message: string;
  /** Only the settings stand in its way, so a send may wait for room. */
  mayWait?: true;
}

export type Verdict =
  | { status: "accepted"; evicted?: number; placed?: "head" | "overflow" }
  | { status: "duplicate" }
  | { status: "dropped"; reason: DropReason }
  | Refusal;

const REMEDY = "Try again later, or wait for room with `waitMs`.";

const REFUSALS = {
  queue_closed: "The queue is closed. Reopen it to send again.",
  lane_closed: "The lane is closed. Reopen it to send again.",
  queue_full: `The queue is at its capacity. ${REMEDY}`,
  lane_full: `The lane is at its capacity. ${REMEDY}`,
  no_credit: `The queue is at its soft quota and out of burst credit. ${REMEDY}`,
  cancelled: "The send was cancelled while it waited for room.",
  too_many_waiters: `At most ${LIMITS.waiters} calls, holding ${LIMITS.waiterBytes} bytes, can wait on a queue. Try again later.`,
} as const;

export function refusal(reason: keyof typeof REFUSALS, message: string = REFUSALS[reason]): Refusal {
  return { status: "refused", reason, message };
}

/** Once a message is refused so, later ones for its lane may not pass it. */
export function lacksRoom(verdict: Verdict): verdict is Refusal {
  return verdict.status === "refused" && ["queue_full", "lane_full", "no_credit"].includes(verdict.reason);
}

export function sizeOf({ body, headers }: Pick<Draft, "body" | "headers">): number {
  return body.jsonBytes + utf8Length(headers);
}

/** Why this lane could never take this body, however empty it was. */
export function oversize(queue: Queue, lane: string, body: Draft["body"]): Refusal | null {
  const { maxMessageBytes } = queue.settings;
  const { capacityBytes } = queue.lanes.get(lane)?.settings ?? queue.lanes.defaults;
  if (body.bytes > maxMessageBytes) return tooLarge(body.bytes, "the queue's `maxMessageBytes`", maxMessageBytes);
  if (body.bytes > (capacityBytes ?? Infinity)) {
    return tooLarge(body.bytes, "its lane's `capacityBytes`", capacityBytes);
  }
  if (body.jsonBytes <= LIMITS.bodyTextBytes) return null;
  return tooLarge(body.jsonBytes, "the limit for a body with its escapes", LIMITS.bodyTextBytes);
}

function tooLarge(bytes: number, what: string, limit: number | null): Refusal {
  const message = `The body has ${bytes} bytes, and ${what} is ${limit}. Split it, or send a reference to it.`;
  return { status: "refused", reason: "too_large", message };
}
