import { LIMITS } from "../protocol/limits.ts";
import { utf8Length } from "../protocol/names.ts";
import { earnCredit } from "./burst.ts";
import { type Content, type Entry, type HeldState, inLength } from "./entry.ts";
import type { Queue } from "./queue.ts";
import { byKey, SortedSet } from "./sorted-set.ts";

/** The fields that decide where an entry is filed, and so may change only through `Holdings.move`. */
type Move = Partial<Pick<Entry, "id" | "order" | "readyAt" | "expiresAt" | "diedAt" | "lease">>;

/**
 * Every message that a queue holds, filed each way that a call looks for it. All entries, moves and exits pass
 * through here, so an id, its room, its credit and its lane are freed in one place.
 */
export class Holdings {
  readonly counts: Record<HeldState, number> = { ready: 0, delayed: 0, leased: 0, dead: 0, notice: 0 };
  /** The `bytes` of the messages in the length. */
  bytes = 0;
  /** What counts against the limits: every held message, whatever its state. */
  readonly held = { messages: 0, idBytes: 0, bytes: 0 };
  /** The messages in the length, oldest first. */
  readonly live = new SortedSet<Entry>(byKey);
  readonly dead = new SortedSet<Entry>(byKey);
  readonly deadByDeath = new SortedSet<Entry>((a, b) => (a.diedAt ?? 0) - (b.diedAt ?? 0) || a.key - b.key);
  readonly byDeadline = new SortedSet<Entry>((a, b) => a.dueAt - b.dueAt || a.key - b.key);
  readonly noticesByTarget = new Map<string, SortedSet<Entry>>();
  readonly leasesByHolder = new Map<string, SortedSet<Entry>>();
  readonly #queue: Queue;

  constructor(queue: Queue) {
    this.#queue = queue;
  }

  get length(): number {
    return this.live.size;
  }

  /** A message in any state that callers can see. */
  find(key: number): Entry | undefined {
    return findByKey(this.live, key) ?? findByKey(this.dead, key);
  }

  add(entry: Entry): void {
    this.restore(entry);
    this.#changed(entry);
  }

  restore(entry: Entry): void {
    this.#fileByGroup(entry, 1);
    this.#fileByState(entry, 1);
  }

  move(entry: Entry, state: HeldState, fields: Move = {}): void {
    const wasInLength = inLength(entry.state);
    const regroups = !wasInLength || !inLength(state);
    this.#fileByState(entry, -1);
    if (regroups) this.#fileByGroup(entry, -1);
    entry.state = state;
    entry.lease = null;
    Object.assign(entry, fields);
    if (regroups) this.#fileByGroup(entry, 1);
    this.#fileByState(entry, 1);
    if (wasInLength && regroups) this.#leftLength();
    this.#changed(entry);
  }

  remove(entry: Entry): void {
    const { changes, lanes } = this.#queue;
    this.#fileByState(entry, -1);
    this.#fileByGroup(entry, -1);
    if (inLength(entry.state)) this.#leftLength();
    entry.state = "gone";
    this.#freeError(entry);
    changes.free(entry.contentKey, entry.size);
    changes.drop(entry);
    lanes.refresh(entry.lane);
  }

  replaceContent(entry: Entry, content: Content, bytes: number, size: number): void {
    this.#fileByGroup(entry, -1);
    this.#queue.changes.free(entry.contentKey, entry.size);
    Object.assign(entry, { bytes, size, contentKey: this.#write(content, size) });
    this.#fileByGroup(entry, 1);
    this.#changed(entry);
  }

  setError(entry: Entry, error: string | null): void {
    this.#freeError(entry);
    if (error !== null) {
      const text = error.slice(0, LIMITS.errorChars).toWellFormed();
      const size = utf8Length(JSON.stringify(text));
      entry.error = { key: this.#write(text, size), size };
    }
    this.#queue.changes.save(entry);
  }

  #write(value: Content | string, size: number): number {
    const key = this.#queue.newKey();
    this.#queue.changes.texts.set(key, { value, size });
    return key;
  }

  #freeError(entry: Entry): void {
    if (entry.error?.size) this.#queue.changes.free(entry.error.key, entry.error.size);
    entry.error = null;
  }

  #changed(entry: Entry): void {
    this.#queue.changes.save(entry);
    this.#queue.lanes.refresh(entry.lane);
  }

  #leftLength(): void {
    const { head, settings } = this.#queue;
    if (head.burst !== null) earnCredit(head.burst, this.length, settings.capacity ?? 0);
  }

  /** Files (1) or unfiles (-1) what stays the same while an entry is ready, delayed or leased. */
  #fileByGroup(entry: Entry, sign: Sign): void {
    const { lane, state } = entry;
    this.held.messages += sign;
    this.held.idBytes += sign * utf8Length(entry.id);
    this.held.bytes += sign * entry.size;
    if (state === "notice") {
      fileUnder(this.noticesByTarget, entry.onExpire ?? "", entry, sign);
      return;
    }
    if (sign === 1) lane.byId.set(entry.id, entry);
    else lane.byId.delete(entry.id);
    if (state === "dead") {
      file(this.dead, entry, sign);
      file(this.deadByDeath, entry, sign);
      return;
    }
    file(this.live, entry, sign);
    this.bytes += sign * entry.bytes;
    lane.bytes += sign * entry.bytes;
  }

  #fileByState(entry: Entry, sign: Sign): void {
    const { lane, lease, state } = entry;
    if (state === "gone") throw new Error(`Message ${entry.key} has already left the queue.`);
    this.counts[state] += sign;
    file(lane.lines[state], entry, sign);
    if (entry.dueAt !== Infinity) file(this.byDeadline, entry, sign);
    if (state === "delayed" && entry.deliveries > 0) lane.retrying += sign;
    if (lease?.holder) fileUnder(this.leasesByHolder, lease.holder, entry, sign);
  }
}

type Sign = 1 | -1;

function file(set: SortedSet<Entry>, entry: Entry, sign: Sign): void {
  if (sign === 1) set.add(entry);
  else if (!set.delete(entry)) throw new Error(`Message ${entry.key} was not where the index had it.`);
}

function fileUnder(sets: Map<string, SortedSet<Entry>>, name: string, entry: Entry, sign: Sign): void {
  const set = sets.get(name) ?? new SortedSet<Entry>(byKey);
  file(set, entry, sign);
  if (set.size === 0) sets.delete(name);
  else sets.set(name, set);
}

export function findByKey(set: SortedSet<Entry> | undefined, key: number): Entry | undefined {
  const entry = set?.first?.key === key ? set.first : set?.find((other) => other.key >= key);
  return entry?.key === key ? entry : undefined;
}
