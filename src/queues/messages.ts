import { ApiError } from "../protocol/errors.ts";
import type { UpdateInput } from "../protocol/inputs.ts";
import { type End, type State, utf8Length } from "../protocol/names.ts";
import { expiryOf } from "./admission.ts";
import { type Content, type Entry, REPLY_BUDGET } from "./entry.ts";
import type { Lane } from "./lanes/lane.ts";
import type { Queue } from "./queue.ts";
import { storageLimitPassed } from "./room.ts";
import { oversize } from "./verdict.ts";

/** A listing resumes after this place, whether or not its message is still there. */
export type Bookmark = [lane: string, order: number];

export interface Listing {
  state: State;
  lane: string | null;
  end: End;
  limit: number;
  after: Bookmark | null;
}

export function requireMessage(queue: Queue, lane: string, id: string): Entry {
  const entry = queue.lanes.get(lane)?.byId.get(id);
  if (entry !== undefined) return entry;
  const where = `${JSON.stringify(id)} in the lane ${JSON.stringify(lane)}`;
  throw new ApiError("message_not_found", `There is no message ${where}. It has left, or is in another \`lane\`.`);
}

export function listMessages(queue: Queue, listing: Listing): { entries: Entry[]; next: Bookmark | null } {
  const entries: Entry[] = [];
  let replyLeft = REPLY_BUDGET;
  for (const entry of walk(queue, listing)) {
    replyLeft -= entry.replyBytes;
    const last = entries.at(-1);
    if (last !== undefined && (entries.length === listing.limit || replyLeft < 0)) {
      return { entries, next: [last.lane.name, last.order] };
    }
    entries.push(entry);
  }
  return { entries, next: null };
}

function* walk(queue: Queue, { state, lane: only, end, after }: Listing): Generator<Entry> {
  if (queue.holdings.counts[state] === 0) return;
  const lanes: Iterable<Lane | undefined> =
    only === null ? queue.lanes.byName.ascend((lane) => lane.name >= (after?.[0] ?? "")) : [queue.lanes.get(only)];
  for (const lane of lanes) {
    const line = lane?.lines[state];
    if (line === undefined || line.size === 0) continue;
    const order = after !== null && after[0] === lane?.name ? after[1] : null;
    if (end === "front") yield* line.ascend((entry) => entry.order > (order ?? -Infinity));
    else yield* line.descend((entry) => entry.order >= (order ?? Infinity));
  }
}

/** Changes a message in its place. `content` is what it holds now. */
export function updateMessage(queue: Queue, entry: Entry, content: Content, update: UpdateInput): void {
  const { body, headers = content.headers, ttlMs } = update;
  const { state, lane } = entry;
  if (state !== "ready" && state !== "delayed" && state !== "dead") {
    throw new ApiError("conflict", "The message is leased. Change it when it has come back.");
  }
  if (body !== undefined || update.headers !== undefined) {
    const bytes = body?.bytes ?? entry.bytes;
    const size = (body?.jsonBytes ?? entry.size - utf8Length(content.headers)) + utf8Length(headers);
    const tooLarge = body && oversize(queue, lane.name, body);
    if (tooLarge) throw new ApiError("too_large", tooLarge.message, "body");
    const growth = bytes - entry.bytes;
    if (growth > 0 && state !== "dead" && lane.bytes + growth > (lane.settings.capacityBytes ?? Infinity)) {
      throw new ApiError("lane_full", "The larger body would pass the lane's `capacityBytes`. Try again later.");
    }
    const limit = storageLimitPassed(queue, size - entry.size);
    if (limit !== null) throw new ApiError("queue_full", limit);
    const changed = { ...content, headers, ...(body && { body: body.json, binary: body.binary }) };
    queue.holdings.replaceContent(entry, changed, bytes, size);
  }
  if (ttlMs !== undefined) queue.holdings.move(entry, state, { expiresAt: expiryOf(queue, ttlMs) });
}
