import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { type Answer, answer } from "../../protocol/answer.ts";
import { ApiError } from "../../protocol/errors.ts";
import { confine } from "../../protocol/grant.ts";
import type { Draft, SendInput } from "../../protocol/inputs.ts";
import { DEFAULT_LANE } from "../../protocol/names.ts";
import { bodyBytes } from "../../protocol/read/index.ts";
import type { SendResult } from "../../protocol/replies.ts";
import { listReply } from "../../protocol/results.ts";
import { admit } from "../../queues/admission.ts";
import { checkTargetName, notAtRendezvous } from "../../queues/configure.ts";
import { dryRun } from "../../queues/dry-run.ts";
import { lacksRoom, type Offer, type Refusal, refusal, type Verdict } from "../../queues/verdict.ts";
import { countRefusals, resultOf, sendAnswer } from "../waiting/answers.ts";
import type { Sender, Wait } from "../waiting/wait.ts";
import type { Context, Handlers } from "./context.ts";

export const sendHandlers: Handlers<"send" | "sendRaw" | "ingest"> = {
  send,
  sendRaw: send,

  /** No item fails the call: what would be an error for a send is that item's result. */
  ingest(context, { items, dryRun: isDryRun }) {
    const idPrefix = context.host.platform.randomId();
    const judged = items.map((item, index): Offer | SendResult => {
      const nowhere = { id: null, lane: null };
      if ("dropped" in item) return { ...nowhere, status: "dropped", reason: item.dropped, message: item.message };
      try {
        return toOffer(context, item, index, idPrefix, "");
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        const { code, message } = error;
        if (code === "forbidden") return { ...nowhere, status: "refused", reason: code, message };
        return { ...nowhere, status: "dropped", reason: "invalid", message };
      }
    });
    const offers = judged.filter((item): item is Offer => !("status" in item));
    const verdicts = isDryRun ? dryRun(context.queue, offers) : sendNow(context, offers);
    let next = 0;
    const results = judged.map((item) => ("status" in item ? item : resultOf(item, verdicts[next++] as Verdict)));
    return answer(listReply(results));
  },
};

function send(context: Context, { drafts, single, waitMs, waitId }: SendInput): Answer | Wait {
  const { host, queue } = context;
  const idPrefix = host.platform.randomId();
  const offers = drafts.map((draft, index) =>
    toOffer(context, draft, index, idPrefix, single || context.call.op === "sendRaw" ? "" : `messages[${index}].`),
  );
  const sender = { ...offerAll(context, offers), single, waitId };
  if (waitMs > 0 && sender.verdicts.some(mayWait) && host.waiters.hasRoomFor(sender)) {
    lineUp(context, sender);
    host.waiters.add(sender, waitMs);
    return sender;
  }

  meetReceivers(context, sender);
  if (waitMs > 0) sender.verdicts = sender.verdicts.map((each) => (mayWait(each) ? refusal("too_many_waiters") : each));
  countRefusals(queue, sender.verdicts);
  return sendAnswer(sender);
}

function sendNow(context: Context, offers: Offer[]): Verdict[] {
  const sender = offerAll(context, offers);
  meetReceivers(context, sender);
  countRefusals(context.queue, sender.verdicts);
  return sender.verdicts;
}

/** Once a message lacks room, later ones for its lane may not pass it; nor may any pass those already waiting. */
function offerAll({ host, queue, call, caller }: Context, offers: Offer[]): Sender {
  const heldBack = new Map<string, Refusal>();
  const verdicts = offers.map((offer) => {
    const { lane } = offer;
    const verdict = admit(queue, offer, { heldBack: heldBack.get(lane) ?? host.waiters.senders.heldBack(lane) });
    if (lacksRoom(verdict)) heldBack.set(lane, verdict);
    return verdict;
  });
  host.unsaved = true;
  const parcels: Sender["parcels"] = new Set();
  return {
    kind: "sender",
    caller,
    confinedTo: call.grant.lane,
    offers,
    verdicts,
    parcels,
    single: false,
    waitId: null,
  };
}

function lineUp({ host: { waiters }, queue }: Context, sender: Sender): void {
  sender.verdicts.forEach((verdict, index) => {
    if (!mayWait(verdict)) return;
    const offer = sender.offers[index] as Offer;
    waiters.senders.add({ sender, index, offer, refusal: verdict, ticket: waiters.newTicket() });
    queue.stirred.add(offer.lane);
  });
}

/** At a rendezvous a send that will not wait still stands in line for this one turn, to meet those who do. */
function meetReceivers(context: Context, sender: Sender): void {
  const { waiters } = context.host;
  if (context.queue.settings.capacity !== 0) return;
  lineUp(context, sender);
  waiters.serve(context);
  for (const parcel of [...sender.parcels]) waiters.senders.remove(parcel);
}

function mayWait(verdict: Verdict): verdict is Refusal & { mayWait: true } {
  return verdict.status === "refused" && verdict.mayWait === true;
}

/** `path` is where the message stands in its request, for errors. */
function toOffer(
  { queue: { settings }, call }: Context,
  draft: Draft,
  index: number,
  idPrefix: string,
  path: string,
): Offer {
  const lane = confine(call.grant, draft.lane) ?? DEFAULT_LANE;
  if (draft.onExpire !== null) checkTargetName(settings, draft.onExpire, `${path}onExpire`);
  if (draft.delayMs > 0 && settings.capacity === 0) throw notAtRendezvous(`${path}delayMs`, "a delay");
  const id = draft.id ?? (settings.contentIds ? bytesToHex(sha256(bodyBytes(draft.body))) : idPrefix + index);
  return { ...draft, id, lane, hops: call.hops?.[index] ?? 0 };
}
