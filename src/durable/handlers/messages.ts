import type { Answer } from "../../protocol/answer.ts";
import { confine } from "../../protocol/grant.ts";
import { DEFAULT_LANE } from "../../protocol/names.ts";
import type { Entry } from "../../queues/entry.ts";
import { listMessages, requireMessage, updateMessage } from "../../queues/messages.ts";
import { removeMessage } from "../../queues/purge.ts";
import { advance } from "../../queues/time.ts";
import { renderMessage, withMessages } from "../render.ts";
import type { Context, Handlers } from "./context.ts";
import { decodeCursor, encodeCursor, messageCursor } from "./cursor.ts";

export const messageHandlers: Handlers<"listMessages" | "getMessage" | "updateMessage" | "removeMessage"> = {
  listMessages(context, { state, lane, end, limit, cursor }) {
    const { entries, next } = listMessages(context.queue, {
      state: state ?? "ready",
      lane: confine(context.call.grant, lane),
      end: end ?? "front",
      limit: limit ?? 20,
      after: decodeCursor(cursor, messageCursor),
    });
    const messages = entries.map((entry) => renderMessage(context, entry));
    return { status: 200, json: withMessages(messages, { cursor: encodeCursor(next) }) };
  },

  getMessage: (context, { lane }) => show(context, find(context, lane)),

  updateMessage(context, update) {
    const { queue, store } = context;
    const entry = find(context, update.lane);
    updateMessage(queue, entry, store.content(queue, entry), update);
    const updated = show(context, entry);
    // A TTL of 0 or less has expired it, and no waiting receive may see it first.
    advance(queue, queue.now);
    return updated;
  },

  removeMessage(context, { lane }) {
    const entry = find(context, lane);
    const removed = show(context, entry);
    removeMessage(context.queue, entry);
    return removed;
  },
};

function find({ queue, call }: Context, lane: string | null | undefined): Entry {
  return requireMessage(queue, confine(call.grant, lane) ?? DEFAULT_LANE, call.subject ?? "");
}

function show(context: Context, entry: Entry): Answer {
  return { status: 200, json: renderMessage(context, entry) };
}
