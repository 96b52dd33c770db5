import type { Env } from "../../durable/env.ts";
import { ApiError, type ErrorBody, type ErrorCode, invalid } from "../../protocol/errors.ts";
import { authorize, type Grant } from "../../protocol/grant.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { FRONT_OPERATIONS } from "../../protocol/operations.ts";
import { readIngest } from "../../protocol/read/index.ts";
import type { SendListReply, SendResult } from "../../protocol/replies.ts";
import { listReply } from "../../protocol/results.ts";
import type { RequestSource } from "../body.ts";
import { callQueue } from "../objects.ts";
import { countDrops } from "./drops.ts";

/** One queue's items, and where each stood in the call. */
interface Share {
  texts: string[];
  positions: number[];
}

type Outcome = Pick<SendResult, "status" | "reason">;

/** What becomes of each item when its queue's whole share fails. Any other code leaves the outcome unknown. */
const OUTCOMES: Partial<Record<ErrorCode, Outcome>> = {
  queue_not_found: { status: "dropped", reason: "unknown_queue" },
  invalid: { status: "dropped", reason: "invalid" },
  forbidden: { status: "refused", reason: "forbidden" },
  unavailable: { status: "refused", reason: "unavailable" },
};
const UNKNOWN: Outcome = { status: "refused", reason: "outcome_unknown" };

/** Sends each item to the queue that it names, with one call to each queue. No item fails the others. */
export async function ingest(env: Env, grant: Grant, source: RequestSource): Promise<SendListReply> {
  const { items, dryRun } = readIngest(source);
  const results = new Array<SendResult>(items.length);
  const shares = new Map<string, Share>();
  for (const [position, item] of items.entries()) {
    if ("dropped" in item) {
      results[position] = { id: null, lane: null, status: "dropped", reason: item.dropped, message: item.message };
      continue;
    }
    const share = shares.get(item.queue) ?? { texts: [], positions: [] };
    shares.set(item.queue, share);
    share.texts.push(item.text);
    share.positions.push(position);
  }
  if (shares.size > LIMITS.ingestQueues) {
    const limit = `at most ${LIMITS.ingestQueues} queues, and this one names ${shares.size}`;
    throw invalid("items", `An ingest call may name ${limit}. Split it.`);
  }

  await Promise.all(
    [...shares].map(async ([queue, { texts, positions }]) => {
      const sent = await sendShare(env, grant, queue, texts, dryRun).catch((error) => texts.map(() => failed(error)));
      for (const [at, position] of positions.entries()) results[position] = sent[at] ?? failed(undefined);
    }),
  );
  if (!dryRun) countDrops(env, results);
  return listReply(results);
}

async function sendShare(
  env: Env,
  grant: Grant,
  queue: string,
  texts: string[],
  dryRun: boolean,
): Promise<SendResult[]> {
  authorize(grant, FRONT_OPERATIONS.ingest, queue);
  const call = { op: "ingest", queue, grant, query: dryRun ? "dryRun=true" : undefined } as const;
  const response = await callQueue(env, call, `{"items":[${texts.join(",")}]}`, { readOnly: dryRun });
  if (response.ok) return (await response.json<SendListReply>()).results;
  const { error } = await response.json<ErrorBody>();
  throw new ApiError(error.code, error.message);
}

function failed(error: unknown): SendResult {
  if (error instanceof ApiError) {
    return { id: null, lane: null, ...(OUTCOMES[error.code] ?? UNKNOWN), message: error.message };
  }
  return { id: null, lane: null, ...UNKNOWN, message: "The queue's answer was cut short. It may have the item." };
}
