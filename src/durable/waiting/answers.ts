import { type Answer, answer, errorAnswer } from "../../protocol/answer.ts";
import { ApiError } from "../../protocol/errors.ts";
import type { ReceiveReply, SendResult } from "../../protocol/replies.ts";
import { listReply } from "../../protocol/results.ts";
import type { Queue } from "../../queues/queue.ts";
import type { Offer, Refusal, Verdict } from "../../queues/verdict.ts";
import { withMessages } from "../render.ts";
import type { Sender, Wait, Want } from "./wait.ts";

export function resultOf({ id, lane }: Offer, verdict: Verdict): SendResult {
  if (verdict.status !== "refused") return { id, lane, ...verdict };
  return { id, lane, status: "refused", reason: verdict.reason, message: verdict.message };
}

/** A refusal is counted only once it is final, since a send that waits is refused and tried again. */
export function countRefusals({ stats }: Queue, verdicts: Verdict[]): void {
  for (const verdict of verdicts) if (verdict.status === "refused") stats.refused[verdict.reason]++;
}

export function sendAnswer({ offers, verdicts, single }: Sender): Answer {
  const results = offers.map((offer, index) => resultOf(offer, verdicts[index] as Verdict));
  const [verdict] = verdicts;
  if (!single) return answer(listReply(results));
  if (verdict?.status === "refused") return errorAnswer(new ApiError(verdict.reason, verdict.message));
  return answer(results[0], verdict?.status === "accepted" ? 201 : 200);
}

export function receiveAnswer(want: Want, messages: string[], rest: Partial<ReceiveReply>): Answer {
  const fields = { drainedLanes: [], drained: false, ...rest, ackResults: want.ackResults };
  return { status: 200, json: withMessages(messages, fields) };
}

/** For a send that was waiting when a commit failed. A list may have had messages accepted by earlier commits. */
function failedSendAnswer({ single }: Sender): Answer {
  const cause = "The queue could not store a change while this send waited";
  return errorAnswer(
    single
      ? new ApiError("unavailable", `${cause}. Nothing was added: try again.`)
      : new ApiError("outcome_unknown", `${cause}. Part of the list may be in it: send it again with the same ids.`),
  );
}

export function refuseParcels(sender: Sender, verdict: Refusal): void {
  for (const { index } of sender.parcels) sender.verdicts[index] = verdict;
}

/** For a wait that ends because its queue was deleted, or a turn failed. */
export function lastAnswer(wait: Wait, why: "deleted" | "failed"): Answer {
  if (wait.kind === "receiver") return receiveAnswer(wait.want, [], { drained: why === "deleted" });
  return why === "deleted" ? sendAnswer(wait) : failedSendAnswer(wait);
}
