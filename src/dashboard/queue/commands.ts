import { plural } from "../lib/format.ts";
import type { Live } from "./live.ts";

/** What needs no confirmation, by the name of its operation. Each says what it did. */
export const COMMANDS = {
  pause: ({ queue, change }) => change(queue.pause()).then(() => "Paused. Sends are still accepted."),
  resume: ({ queue, change }) => change(queue.resume()).then(() => "Resumed."),
  close: ({ queue, change }) => change(queue.close()).then(() => "Closed. What it holds still drains."),
  reopen: ({ queue, change }) => change(queue.reopen()).then(() => "Reopened."),
  flush: ({ queue, change }) => change(queue.flush()).then(({ flushed }) => `Pushing ${plural(flushed, "message")}.`),
  prune: ({ queue, change }) => change(queue.prune()).then(({ expired }) => `Expired ${plural(expired, "message")}.`),
} satisfies Record<string, (live: Live) => Promise<string>>;

export type Command = keyof typeof COMMANDS;
