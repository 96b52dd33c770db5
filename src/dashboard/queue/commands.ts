import { plural } from "../lib/format.ts";
import type { Live } from "./live.ts";

/** What needs no confirmation, by the name of its operation. Each says what it did. */
export const COMMANDS = {
  pause: ({ queue, change }) => change(queue.pause()).then(() => "Paused. Sends are still accepted."),
  resume: ({ queue, change }) => change(queue.resume()).then(() => "Resumed."),
  close: ({ queue, change }) => change(queue.close()).then(() => "Closed. What it holds still drains."),
  reopen: ({ queue, change }) => change(queue.reopen()).then(() => "Reopened."),
  flush: ({ queue, view, change }) => change(queue.flush()).then(({ flushed }) => describeFlush(flushed, view)),
  prune: ({ queue, change }) => change(queue.prune()).then(({ expired }) => `Expired ${plural(expired, "message")}.`),
} satisfies Record<string, (live: Live) => Promise<string>>;

export type Command = keyof typeof COMMANDS;

function describeFlush(flushed: number, { paused, failing }: Live["view"]): string {
  if (flushed === 0) return "No message is ready to push.";
  const messages = plural(flushed, "message");
  if (paused) return `${messages} will go once the queue is resumed.`;
  return failing ? `${messages} will go once the failed batch has settled.` : `Pushing ${messages}.`;
}
