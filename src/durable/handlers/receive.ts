import { type Answer, answer, NO_CONTENT } from "../../protocol/answer.ts";
import { ApiError, invalid } from "../../protocol/errors.ts";
import { confine } from "../../protocol/grant.ts";
import type { Input } from "../../protocol/inputs.ts";
import { notAtRendezvous } from "../../queues/configure.ts";
import { sourceOf } from "../../queues/draw.ts";
import { ack, type Claim, extend, nack } from "../../queues/settle.ts";
import { refusal } from "../../queues/verdict.ts";
import { tryReceive } from "../waiting/receive.ts";
import type { Receiver, Wait } from "../waiting/wait.ts";
import type { Context, Handlers } from "./context.ts";

export const receiveHandlers: Handlers<"receive" | "take" | "ack" | "nack" | "extend" | "cancelWait"> = {
  receive: (context, input) => receive(context, input, true),
  take: (context, input) => receive(context, input, false),
  ack: (context, { receipts }) => answer({ results: ack(context.queue, claim(context, receipts)) }),

  nack(context, { receipts, action, delayMs, error }) {
    const how = { action: action ?? "retry", delayMs: delayMs ?? null, error: error ?? null };
    return answer({ results: nack(context.queue, claim(context, receipts), how) });
  },

  extend(context, { receipts, leaseMs }) {
    const { queue } = context;
    return answer({ results: extend(queue, claim(context, receipts), leaseMs ?? queue.settings.leaseMs) });
  },

  cancelWait(context) {
    const { subject = "", grant } = context.call;
    if (context.host.waiters.cancel(context, subject, grant.lane)) return NO_CONTENT;
    const message = `No call waits under the \`waitId\` ${JSON.stringify(subject)}. It has ended, or has not yet arrived.`;
    throw new ApiError("wait_not_found", message);
  },
};

function receive(context: Context, input: Input<"receive">, leasing: boolean): Answer | Wait {
  const { host, queue, call, caller } = context;
  const { waiters } = host;
  const [min, max, waitMs] = [input.min ?? 1, input.max ?? 1, input.waitMs ?? 0];
  const source = sourceOf(confine(call.grant, input.lane), input.end ?? "front");
  if (min > max) throw invalid("min", `\`min\` is ${min}, above \`max\`, which is ${max}. Raise \`max\`.`);
  if (min > 1 && queue.settings.capacity === 0) throw notAtRendezvous("min", "a `min` above 1");
  if (waitMs === false && caller.holder === null) {
    throw invalid("waitMs", "`waitMs` can be false only on a socket. Give a number of milliseconds.");
  }

  const receiver: Receiver = {
    kind: "receiver",
    caller,
    waitId: input.waitId ?? null,
    confinedTo: call.grant.lane,
    ticket: waiters.newTicket(),
    want: { ...source, min, max, leasing, leaseMs: input.leaseMs ?? null },
  };
  const crowded = waitMs !== 0 && !waiters.hasRoomFor(receiver);
  if (input.ack) {
    // A refusal must come before the acks, since an error says that nothing happened.
    if (crowded && input.ack.length > 0) throw tooManyWaiters();
    receiver.want.ackResults = ack(queue, claim(context, input.ack));
    waiters.serve(context);
  }

  const served = tryReceive(context, receiver, waiters.senders, waitMs !== 0);
  if (served !== null) return served;
  if (crowded) throw tooManyWaiters();
  waiters.add(receiver, waitMs);
  return receiver;
}

function claim({ call }: Context, receipts: string[]): Claim {
  return { receipts, lane: call.grant.lane };
}

function tooManyWaiters(): ApiError {
  return new ApiError("too_many_waiters", refusal("too_many_waiters").message);
}
