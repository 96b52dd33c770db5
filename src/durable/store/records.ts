import type { GivenLaneSettings } from "../../protocol/settings-schema.ts";
import type { Kept } from "../../queues/changes.ts";
import { Entry, type HeldState } from "../../queues/entry.ts";
import { Lane } from "../../queues/lanes/lane.ts";
import type { Batch } from "../../queues/push/batch.ts";
import type { Restorer } from "../../queues/restore.ts";

// A record is one line: a JSON array of its key, a tag and its fields. A key alone says that the record is gone.

/** A state is stored as its index here. */
const STATES: readonly HeldState[] = ["ready", "delayed", "leased", "dead", "notice"];

// biome-ignore format: the fields read best in groups
type EntryRecord = [
  key: number, tag: "m", lane: string, id: string, state: number, bytes: number, size: number, sentAt: number,
  orderLessKey: number, contentLessKey: number, readyAfterMs: number, attempts: number, deliveries: number,
  // The rest is left off when it is all null.
  leaseEndsAt?: number | null, holder?: string | null, expiresAt?: number | null, onExpire?: string | null,
  error?: [key: number, size: number] | null, diedAt?: number | null,
];

// biome-ignore format: the fields read best in groups
type LaneRecord = [
  key: number, tag: "l", name: string, allowance: number, closed: number, drainReported: number, flowEnded: number,
  own: GivenLaneSettings | null, debt: [owed: number, at: number] | null,
  seat: [priority: number, place: number, quantum: number, deficit: number, round: number, due: number] | null,
];

type MemoRecord = [key: number, tag: "r", name: string, acceptedAt: number];

// biome-ignore format: the fields read best in groups
type BatchRecord = [
  key: number, tag: "b", type: Batch["type"], target: string, failures: number, nextTryAt: number,
  parts: [counted: boolean, keys: number[]][],
];

type StoredRecord = EntryRecord | LaneRecord | MemoRecord | BatchRecord;

/** The first letter of the type of each field after the tag, as far as they are never null. */
const SHAPES: Record<string, string> = { m: "ssnnnnnnnnn", l: "snnnnooo", r: "sn", b: "ssnno" };

export function encodeRecord(record: Kept): string {
  return JSON.stringify(toRecord(record));
}

export function encodeGone(key: number): string {
  return `[${key}]`;
}

/** NaN if the line is no record. Folding needs only this of a line, and so parses none. */
export function keyOf(line: string): number {
  return line.endsWith("]") ? Number.parseInt(line.slice(1, 18), 10) : Number.NaN;
}

export function isGone(line: string): boolean {
  return !line.includes(",");
}

/** Null if the line is damaged. */
export function decodeRecord(line: string): StoredRecord | null {
  try {
    const record = JSON.parse(line);
    const shape = SHAPES[record[1]] as string;
    for (let at = 0; at < shape.length; at++) if ((typeof record[at + 2])[0] !== shape[at]) return null;
    return record[1] === "m" && STATES[record[4]] === undefined ? null : record;
  } catch {
    return null;
  }
}

export function restoreRecord(record: StoredRecord, restorer: Restorer): void {
  if (record[1] === "m") {
    restorer.addEntry(record[2], (lane) => toEntry(record, lane));
  } else if (record[1] === "l") {
    restorer.addLane(toLane(record, restorer));
  } else if (record[1] === "r") {
    restorer.queue.remembered.restore({ kind: "memo", key: record[0], name: record[2], acceptedAt: record[3] });
  } else {
    const [key, , type, target, failures, nextTryAt, parts] = record;
    restorer.addBatch({ kind: "batch", key, type, target, failures, nextTryAt, parts: [] }, parts);
  }
}

function toRecord(kept: Kept): StoredRecord {
  if (kept.kind === "entry") return fromEntry(kept);
  if (kept.kind === "lane") return fromLane(kept);
  if (kept.kind === "memo") return [kept.key, "r", kept.name, kept.acceptedAt];
  const parts = kept.parts.map((part): BatchRecord[6][0] => [part.counted, part.entries.map((entry) => entry.key)]);
  return [kept.key, "b", kept.type, kept.target, kept.failures, kept.nextTryAt, parts];
}

function fromEntry(entry: Entry): EntryRecord {
  const { key, lease, error } = entry;
  // biome-ignore format: as in the type
  const record: EntryRecord = [
    key, "m", entry.lane.name, entry.id, STATES.indexOf(entry.state as HeldState), entry.bytes, entry.size, entry.sentAt,
    entry.order - key, entry.contentKey - key, entry.readyAt - entry.sentAt, entry.attempts, entry.deliveries,
    lease?.endsAt ?? null, lease?.holder ?? null, entry.expiresAt, entry.onExpire,
    error && [error.key, error.size], entry.diedAt,
  ];
  while (record[record.length - 1] === null) record.pop();
  return record;
}

function toEntry(record: EntryRecord, lane: Lane): Entry {
  const [key, , , id, state, bytes, size, sentAt, orderLessKey, contentLessKey, readyAfterMs] = record;
  const entry = new Entry(key, id, lane, sentAt);
  entry.state = STATES[state] as HeldState;
  entry.bytes = bytes;
  entry.size = size;
  entry.order = key + orderLessKey;
  entry.contentKey = key + contentLessKey;
  entry.readyAt = sentAt + readyAfterMs;
  entry.attempts = record[11];
  entry.deliveries = record[12];
  if (entry.state === "leased") entry.lease = { endsAt: record[13] ?? null, holder: record[14] ?? null };
  entry.expiresAt = record[15] ?? null;
  entry.onExpire = record[16] ?? null;
  entry.error = record[17] ? { key: record[17][0], size: record[17][1] } : null;
  entry.diedAt = record[18] ?? null;
  return entry;
}

function fromLane(lane: Lane): LaneRecord {
  const { debt, seat } = lane;
  // biome-ignore format: as in the type
  return [
    lane.key, "l", lane.name, lane.allowance, +lane.closed, +lane.drainReported, +lane.flowEnded,
    lane.own, debt && [debt.owed, debt.at],
    seat && [seat.priority, seat.place, seat.quantum, seat.deficit, seat.round, seat.due],
  ];
}

function toLane(record: LaneRecord, restorer: Restorer): Lane {
  const [key, , name, allowance, closed, drainReported, flowEnded, own, debt, seat] = record;
  const lane = new Lane(key, name, restorer.queue.lanes.defaults, restorer.queue.now);
  lane.allowance = allowance;
  lane.closed = closed === 1;
  lane.drainReported = drainReported === 1;
  lane.flowEnded = flowEnded === 1;
  lane.own = own;
  lane.debt = debt && { owed: debt[0], at: debt[1] };
  if (seat !== null) {
    const [priority, place, quantum, deficit, round, due] = seat;
    lane.seat = { owner: lane, priority, place, quantum, deficit, round, due };
  }
  return lane;
}
