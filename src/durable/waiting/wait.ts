import type { Answer } from "../../protocol/answer.ts";
import type { End } from "../../protocol/names.ts";
import type { SettleResult } from "../../protocol/replies.ts";
import type { Offer, Refusal, Verdict } from "../../queues/verdict.ts";

/** The other end of a call, over HTTP or a socket. */
export interface Caller {
  /** The socket's id; null over HTTP. */
  holder: string | null;
  /** The size of its request, which a wait may keep in memory. */
  bytes: number;
  /** Called at most once, after the commit. */
  reply(answer: Answer): void;
  /** Asked before each delivery. False once it has hung up, or its token has run out. */
  present(): boolean;
}

interface WaitBase {
  caller: Caller;
  waitId: string | null;
  /** The lane that its token is held to. Such a token can cancel only waits like its own. */
  confinedTo: string | null;
}

/** A receive or a take. It is plain data, so that a socket can keep it through hibernation. */
export interface Want {
  lane: string | null;
  end: End;
  min: number;
  max: number;
  leasing: boolean;
  /** Null: the queue's default. */
  leaseMs: number | null;
  ackResults?: SettleResult[];
}

export interface Receiver extends WaitBase {
  kind: "receiver";
  want: Want;
  /** Its place among all that wait. */
  ticket: number;
}

export interface Sender extends WaitBase {
  kind: "sender";
  offers: Offer[];
  /** One for each offer. Those that wait hold the refusal that they would get now. */
  verdicts: Verdict[];
  single: boolean;
  /** Its messages that wait for room. */
  parcels: Set<Parcel>;
}

export interface Parcel {
  sender: Sender;
  index: number;
  offer: Offer;
  refusal: Refusal;
  ticket: number;
}

export type Wait = Receiver | Sender;

export function byTicket(a: { ticket: number }, b: { ticket: number }): number {
  return a.ticket - b.ticket;
}

/** What each further message of a waiting list takes in memory, beside its share of the request. */
const OFFER_BYTES = 200;

export function bytesHeld(wait: Wait): number {
  return wait.caller.bytes + (wait.kind === "sender" ? OFFER_BYTES * (wait.offers.length - 1) : 0);
}
