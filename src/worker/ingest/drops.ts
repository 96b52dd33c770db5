import { waitUntil } from "cloudflare:workers";
import { directoryOf } from "../../durable/directory/address.ts";
import type { Env } from "../../durable/env.ts";
import { createLog } from "../../protocol/log.ts";
import { INGEST_DROP_REASONS, type IngestDropReason } from "../../protocol/names.ts";
import type { SendResult } from "../../protocol/replies.ts";

/** A log router drops something in nearly every call, and there is one directory: an isolate tells it this often. */
const REPORT_MS = 1000;

let unreported: Partial<Record<IngestDropReason, number>> = {};
let reportAt = 0;

/** Best effort, and after the reply. */
export function countDrops(env: Env, results: SendResult[]): void {
  for (const { status, reason } of results) {
    const counted = status === "dropped" && INGEST_DROP_REASONS.find((each) => each === reason);
    if (counted) unreported[counted] = (unreported[counted] ?? 0) + 1;
  }
  const now = Date.now();
  if (reportAt > now || Object.keys(unreported).length === 0) return;
  reportAt = Math.max(now, reportAt + REPORT_MS);
  waitUntil(report(env, reportAt - now));
}

async function report(env: Env, delayMs: number): Promise<void> {
  if (delayMs > 0) await scheduler.wait(delayMs);
  const drops = unreported;
  unreported = {};
  try {
    await directoryOf(env).countDrops(drops);
  } catch (error) {
    createLog(env.LOG_LEVEL).warn("ingest_drops_lost", { drops, error });
  }
}
