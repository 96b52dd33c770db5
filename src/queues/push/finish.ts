import type { Outcome } from "../../protocol/batch.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { backoffMs } from "../backoff.ts";
import { type Entry, totalBytes } from "../entry.ts";
import { die } from "../fates.ts";
import type { Queue } from "../queue.ts";
import { type Batch, isMember, type Part, tidy } from "./batch.ts";
import { expireMembers } from "./start.ts";

/** An outage spends no attempt, so with no backoff at all its retries would never pause. */
const LEAST_AWAY_BACKOFF_MS = 100;
/** The last error is saved with every commit. */
const TARGET_ERROR_CHARS = 300;

/**
 * Settles a try. It takes the keys of the batch and of the messages sent, not the objects,
 * because the index may have been rebuilt while the try was under way.
 */
export function finishTry(queue: Queue, batchKey: number, sent: readonly number[], outcome: Outcome): void {
  const batch = queue.batches.get(batchKey);
  const part = batch?.parts[0];
  if (batch === undefined || part === undefined) return;

  const fates = new Map(sent.map((key) => [key, outcome.status === "ok" || outcome.retry ? "done" : "again"]));
  if (outcome.status !== "ok") for (const position of outcome.retry ?? []) fates.set(sent[position] ?? 0, "again");
  for (const position of outcome.dead ?? []) fates.set(sent[position] ?? 0, "dead");
  const members = part.entries.filter((entry) => isMember(batch, entry));
  const { done = [], again = [], dead = [] } = Object.groupBy(members, (entry) => fates.get(entry.key) ?? "unsent");

  const error = outcome.error ?? "The target did not take it.";
  const failed = again.length + dead.length > 0;
  if (failed) noteError(queue, batch.target, error);
  if (batch.type === "messages") countTry(queue, done, failed);
  for (const entry of done) queue.holdings.remove(entry);
  for (const entry of dead) giveUp(queue, batch, entry, error);

  batch.nextTryAt = queue.now;
  if (again.length > 0) {
    batch.failures++;
    part.entries = again;
    const waitMs = outcome.status === "away" ? awayBackoffMs(queue, batch) : spendAttempt(queue, batch, part, error);
    batch.nextTryAt += Math.max(waitMs, Math.min(Math.ceil(outcome.retryAfterMs ?? 0), LIMITS.leaseMs));
    expireMembers(queue, batch);
  }
  tidy(queue, batch);
}

/** Returns the wait before the next try. A part that failed its last is halved, until one message fails alone. */
function spendAttempt(queue: Queue, batch: Batch, part: Part, error: string): number {
  const { entries } = part;
  const attempts = Math.max(...entries.map((entry) => entry.attempts));
  const last = attempts >= queue.settings.retry.maxAttempts;
  part.counted = false;
  if (last && entries.length === 1) {
    giveUp(queue, batch, entries[0] as Entry, error);
    return 0;
  }
  if (batch.type === "messages") queue.stats.retried += entries.length;
  if (!last) return backoffMs(queue.settings.retry, attempts, batch.key);
  batch.parts.splice(1, 0, { entries: entries.splice(Math.ceil(entries.length / 2)), counted: false });
  return 0;
}

function awayBackoffMs(queue: Queue, batch: Batch): number {
  const { retry } = queue.settings;
  const floored = {
    backoffMs: Math.max(retry.backoffMs, LEAST_AWAY_BACKOFF_MS),
    maxBackoffMs: Math.max(retry.maxBackoffMs, LEAST_AWAY_BACKOFF_MS),
  };
  return backoffMs(floored, batch.failures, batch.key);
}

function giveUp(queue: Queue, batch: Batch, entry: Entry, error: string): void {
  if (batch.type === "messages") queue.stats.bytesFailed += entry.bytes;
  else queue.stats.noticesFailed++;
  queue.holdings.setError(entry, error);
  die(queue, entry);
}

function countTry({ stats, settings }: Queue, done: Entry[], failed: boolean): void {
  const bytes = totalBytes(done);
  stats.acked += done.length;
  stats.dispatched += done.length;
  stats.bytesOut += bytes;
  if (failed) {
    stats.batchesFailed++;
  } else {
    stats.batchesOk++;
    stats.bytesUnused += Math.max(0, (settings.delivery?.batchBytes ?? 0) - bytes);
  }
}

function noteError({ head, now, settings }: Queue, target: string, error: string): void {
  if (!Object.hasOwn(settings.targets, target)) return;
  const others = head.targetErrors.filter((other) => other.target !== target);
  head.targetErrors = [...others, { target, error: error.slice(0, TARGET_ERROR_CHARS).toWellFormed(), at: now }];
}
