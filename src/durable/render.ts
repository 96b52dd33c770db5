import type { Content, Entry } from "../queues/entry.ts";
import { receiptOf } from "../queues/settle.ts";
import type { Turn } from "./host.ts";

/** A message as the API shows it. It is put together as text, so that its body is never parsed. */
export function renderMessage(
  { queue, store }: Turn,
  entry: Entry,
  withReceipt = false,
  content: Content = store.content(queue, entry),
): string {
  const fields = JSON.stringify({
    id: entry.id,
    lane: entry.lane.name,
    state: entry.state === "notice" ? "expired" : entry.state,
    severity: content.severity,
    bytes: entry.bytes,
    attempts: entry.attempts,
    sentAt: entry.sentAt,
    readyAt: entry.readyAt,
    expiresAt: entry.expiresAt,
    onExpire: entry.onExpire,
    receipt: withReceipt ? receiptOf(queue, entry) : undefined,
    ordered: (withReceipt && entry.lane.settings.ordered) || undefined,
    leaseEndsAt: entry.lease?.endsAt ?? undefined,
    error: store.error(queue, entry) ?? undefined,
  });
  const body = content.binary ? ',"bodyBase64":' : ',"body":';
  return `${fields.slice(0, -1)}${body}${content.body},"headers":${content.headers}}`;
}

/** A reply with `messages`, already rendered, and then the fields of `rest`, of which there is at least one. */
export function withMessages(messages: string[], rest: object): string {
  return `{"messages":[${messages.join(",")}],${JSON.stringify(rest).slice(1)}`;
}
