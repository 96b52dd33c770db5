import { LIMITS } from "../protocol/limits.ts";
import type { Severity, State } from "../protocol/names.ts";
import type { Lane } from "./lanes/lane.ts";

/** A `notice` has expired, and is held only until its target is told. */
export type HeldState = State | "notice";

/** The part of a message that stays on disk. */
export interface Content {
  /** JSON text, exactly as sent; for bytes, a JSON string of base64. */
  body: string;
  binary: boolean;
  /** A JSON object's text. */
  headers: string;
  severity: Severity;
  /** How often queues have forwarded it. */
  hops: number;
}

export interface Lease {
  /** Null in a pushed batch, which holds its messages until it settles. */
  readonly endsAt: number | null;
  /** The socket whose closing lapses it. */
  readonly holder: string | null;
}

/** The error of a message whose last lease lapsed. It has no stored text, since a whole queue can die so at once. */
export const LAPSED = { key: 0, size: 0 } as const;

/** A message in the index. There can be 250,000 of these, so each field costs a megabyte. */
export class Entry {
  /** Never used again in this queue, and larger for each later message. */
  readonly key: number;
  readonly lane: Lane;
  id: string;
  state: HeldState | "gone" = "ready";
  /** Its place in the lane: negative for the front, positive for the back. */
  order = 0;
  bytes = 0;
  /** Where the store keeps its content, and how many bytes that takes. */
  contentKey = 0;
  size = 0;
  /** Where the store keeps its last error. */
  error: { readonly key: number; readonly size: number } | null = null;
  attempts = 0;
  /** Unlike `attempts` it never falls, so it tells one receipt from the next. */
  deliveries = 0;
  diedAt: number | null = null;
  onExpire: string | null = null;
  lease: Lease | null = null;
  // V8 keeps a small integer in place but boxes a moment in 12 bytes, so these are kept as distances.
  readonly #sentAfterOrigin: number;
  #readyAfterMs: number;
  #expiresAfterMs: number | null = null;

  constructor(key: number, id: string, lane: Lane, sentAt: number) {
    this.key = key;
    this.id = id;
    this.lane = lane;
    this.#sentAfterOrigin = small(sentAt - lane.origin);
    this.#readyAfterMs = 0;
  }

  get sentAt(): number {
    return this.lane.origin + this.#sentAfterOrigin;
  }

  get readyAt(): number {
    return this.sentAt + this.#readyAfterMs;
  }

  set readyAt(at: number) {
    this.#readyAfterMs = small(at - this.sentAt);
  }

  get expiresAt(): number | null {
    return this.#expiresAfterMs === null ? null : this.sentAt + this.#expiresAfterMs;
  }

  set expiresAt(at: number | null) {
    this.#expiresAfterMs = at === null ? null : small(at - this.sentAt);
  }

  get kind(): "entry" {
    return "entry";
  }

  /** When time alone next changes its state. */
  get dueAt(): number {
    const expiresAt = this.expiresAt ?? Infinity;
    if (this.state === "ready") return expiresAt;
    if (this.state === "delayed") return Math.min(this.readyAt, expiresAt);
    return this.lease?.endsAt ?? Infinity;
  }

  /** An upper bound on its bytes in a reply, known without reading it. */
  get replyBytes(): number {
    return replyBytesOf(this.size + (this.error?.size ?? 0), this.id, this.lane.name);
  }

  isExpired(now: number): boolean {
    return this.expiresAt !== null && this.expiresAt <= now;
  }
}

/** The same number, in the form that V8 need not box. */
function small(whole: number): number {
  return (whole | 0) === whole ? whole | 0 : whole;
}

/** What messages may fill of a reply. The rest is for `drainedLanes` and `ackResults`. */
export const REPLY_BUDGET = LIMITS.replyBytes - 576 * 1024;

export function replyBytesOf(size: number, id: string, lane: string): number {
  return size + 3 * (id.length + lane.length) + 512;
}

export function inLength(state: Entry["state"]): boolean {
  return state === "ready" || state === "delayed" || state === "leased";
}

export function totalBytes(entries: readonly Entry[]): number {
  return entries.reduce((sum, entry) => sum + entry.bytes, 0);
}
