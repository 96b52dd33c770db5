import { type Answer, answer, errorAnswer, NO_CONTENT } from "../../protocol/answer.ts";
import type { Call, CallName } from "../../protocol/call.ts";
import { ApiError } from "../../protocol/errors.ts";
import type { Input } from "../../protocol/inputs.ts";
import { type Host, queueNotFound } from "../host.ts";
import type { Caller, Wait } from "../waiting/wait.ts";
import type { Context, Handler, Handlers } from "./context.ts";
import { laneHandlers } from "./lanes.ts";
import { messageHandlers } from "./messages.ts";
import { applySettings, queueHandlers, viewAnswer } from "./queue.ts";
import { receiveHandlers } from "./receive.ts";
import { sendHandlers } from "./send.ts";

/** Deleting and repairing must work where the queue cannot be loaded, and an upgrade is the transport's. */
type InTurn = Exclude<CallName, "deleteQueue" | "repair" | "socket">;

const HANDLERS: Handlers<InTurn> = {
  ...queueHandlers,
  ...sendHandlers,
  ...receiveHandlers,
  ...messageHandlers,
  ...laneHandlers,
};

export type ReadInput = <Name extends CallName>(op: Name) => Input<Name>;

/**
 * Serves one authorized call, from HTTP or a socket, and never throws.
 * It returns the answer, or else the wait that will give one to `caller.reply`, which it may already have done.
 */
export function serve(host: Host, call: Call, read: ReadInput, caller: Caller): Answer | Wait {
  const inTurn = (handle: (context: Context) => Answer | Wait): Answer | Wait =>
    host.turn((turn) => {
      turn.queue.stats.requests++;
      return handle({ ...turn, host, call, caller });
    });

  try {
    const { op } = call;
    if (op === "putQueue" && !host.exists) {
      const given = read(op);
      host.create((queue) => applySettings(queue, call, given));
      return inTurn((context) => viewAnswer(context, 201));
    }
    if (!host.exists) throw queueNotFound(call.queue);
    if (op === "deleteQueue" || op === "repair") {
      read(op);
      if (op === "repair") return answer(host.repair());
      host.destroy();
      return NO_CONTENT;
    }
    // After a deploy, a newer front can ask for what this object does not know yet.
    if (!Object.hasOwn(HANDLERS, op)) throw new ApiError("unavailable", "The queue is being upgraded. Try again.");
    const input = read(op as InTurn);
    return inTurn((context) => (HANDLERS[op as InTurn] as Handler<InTurn>)(context, input));
  } catch (error) {
    return failureAnswer(host, call.op, error);
  }
}

/** The object's one error boundary. A bug is logged, and its caller learns only that there was one. */
export function failureAnswer({ platform }: Host, op: string, error: unknown): Answer {
  if (error instanceof ApiError) return errorAnswer(error);
  platform.log.error("call_failed", { queue: platform.name, op, error });
  return errorAnswer(new ApiError("internal", "The queue met an error of its own. The Worker's log has the details."));
}

export function isWait(served: Answer | Wait): served is Wait {
  return "kind" in served;
}
