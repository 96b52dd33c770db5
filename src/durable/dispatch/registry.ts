import { QUEUE_NAME, QUEUE_NAME_RULE } from "../../protocol/names.ts";
import type { Env } from "../env.ts";
import type { Dispatcher } from "./dispatcher.ts";
import { httpDispatcher } from "./http/http.ts";
import { logDispatcher } from "./log.ts";
import { queueDispatcher } from "./queue.ts";

export type AnyDispatcher = Dispatcher<unknown, unknown>;

const BUILT_IN: AnyDispatcher[] = [httpDispatcher, queueDispatcher, logDispatcher];
const dispatchers = new Map(BUILT_IN.map((dispatcher) => [dispatcher.name, dispatcher]));

/** Call it at the top level of the Worker's entry module, so that every isolate knows the same dispatchers. */
export function registerDispatcher<Config = Record<string, unknown>, Bindings = Env>(
  dispatcher: Dispatcher<Config, Bindings>,
): void {
  const { name } = dispatcher;
  if (typeof name !== "string" || typeof dispatcher.dispatch !== "function") {
    throw new TypeError("registerDispatcher takes an object with a `name` and a `dispatch` function.");
  }
  if (!QUEUE_NAME.test(name)) throw new TypeError(`A dispatcher's name must be ${QUEUE_NAME_RULE}.`);
  if (dispatchers.has(name)) throw new Error(`A dispatcher named "${name}" exists already. Choose another name.`);
  dispatchers.set(name, dispatcher);
}

export function findDispatcher(name: string): AnyDispatcher | undefined {
  return dispatchers.get(name);
}

export function dispatcherNames(): string[] {
  return [...dispatchers.keys()];
}
