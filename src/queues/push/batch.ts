import type { Settings } from "../../protocol/settings.ts";
import type { Entry } from "../entry.ts";
import { comeBack } from "../fates.ts";
import type { Queue } from "../queue.ts";

/** Messages that are tried together. */
export interface Part {
  entries: Entry[];
  /** Their next try is already in their `attempts`: it met an outage or a restart, which spend nothing. */
  counted: boolean;
}

/** Messages or notices on their way to a target. It is stored, so a restart tries the same ones again. */
export interface Batch {
  readonly kind: "batch";
  readonly key: number;
  readonly type: "messages" | "expired";
  target: string;
  /** One, until the batch is halved. They are tried in order. */
  parts: Part[];
  failures: number;
  nextTryAt: number;
}

export function batchesFor(queue: Queue, target: string): Batch[] {
  return [...queue.batches.values()].filter((batch) => batch.target === target);
}

/** False for a message that was removed or purged while its batch was out. */
export function isMember(batch: Batch, entry: Entry): boolean {
  return entry.state === (batch.type === "messages" ? "leased" : "notice");
}

/** Saves the batch less the members that have left it, and ends it if that is all of them. */
export function tidy(queue: Queue, batch: Batch): void {
  for (const part of batch.parts) part.entries = part.entries.filter((entry) => isMember(batch, entry));
  batch.parts = batch.parts.filter((part) => part.entries.length > 0);
  if (batch.parts.length > 0) {
    queue.changes.save(batch);
  } else {
    queue.batches.delete(batch.key);
    queue.changes.drop(batch);
  }
}

/** Ends the batches whose members were all discarded, so that none holds up its target for nothing. */
export function tidyAll(queue: Queue): void {
  for (const batch of [...queue.batches.values()]) {
    if (!batch.parts.some((part) => part.entries.some((entry) => isMember(batch, entry)))) tidy(queue, batch);
  }
}

/** Follows a change of settings. Whoever mends a target should not have to sit out its backoff. */
export function retarget(queue: Queue, before: Settings): void {
  const { delivery, targets } = queue.settings;
  queue.head.targetErrors = queue.head.targetErrors.filter(({ target }) => Object.hasOwn(targets, target));
  for (const batch of [...queue.batches.values()]) {
    const was = JSON.stringify(before.targets[batch.target]);
    if (batch.type === "messages" && delivery === null) dissolve(queue, batch);
    else if (batch.type === "messages" && delivery !== null) batch.target = delivery.target;
    if (JSON.stringify(targets[batch.target]) !== was) batch.nextTryAt = queue.now;
    tidy(queue, batch);
  }
}

function dissolve(queue: Queue, batch: Batch): void {
  for (const { entries, counted } of batch.parts.splice(0)) {
    for (const entry of entries.filter((each) => isMember(batch, each))) {
      if (counted) entry.attempts--;
      comeBack(queue, entry, 0);
    }
  }
}
