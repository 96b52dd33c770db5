import type { Answer } from "../../protocol/answer.ts";
import type { Call, CallName } from "../../protocol/call.ts";
import type { Input } from "../../protocol/inputs.ts";
import type { Host, Turn } from "../host.ts";
import type { Caller, Wait } from "../waiting/wait.ts";

export interface Context extends Turn {
  host: Host;
  call: Call;
  caller: Caller;
}

/** It runs within a turn, and returns its answer or else the wait that will give one. */
export type Handler<Name extends CallName> = (context: Context, input: Input<Name>) => Answer | Wait;

export type Handlers<Names extends CallName> = { [Name in Names]: Handler<Name> };
