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
  const error = store.error(queue, entry);
  const leaseEndsAt = entry.lease?.endsAt ?? null;
  let json = `{"id":${JSON.stringify(entry.id)},"lane":${JSON.stringify(entry.lane.name)}`;
  json += `,"state":"${entry.state === "notice" ? "expired" : entry.state}"`;
  json += `,"${content.binary ? "bodyBase64" : "body"}":${content.body},"headers":${content.headers}`;
  json += `,"severity":"${content.severity}","bytes":${entry.bytes},"attempts":${entry.attempts}`;
  json += `,"sentAt":${entry.sentAt},"readyAt":${entry.readyAt},"expiresAt":${entry.expiresAt}`;
  json += `,"onExpire":${entry.onExpire === null ? "null" : JSON.stringify(entry.onExpire)}`;
  if (withReceipt) json += `,"receipt":"${receiptOf(queue, entry)}"`;
  if (withReceipt && entry.lane.settings.ordered) json += ',"ordered":true';
  if (leaseEndsAt !== null) json += `,"leaseEndsAt":${leaseEndsAt}`;
  if (error !== null) json += `,"error":${JSON.stringify(error)}`;
  return `${json}}`;
}

/** A reply with `messages`, already rendered, and then the fields of `rest`, of which there is at least one. */
export function withMessages(messages: string[], rest: object): string {
  return `{"messages":[${messages.join(",")}],${JSON.stringify(rest).slice(1)}`;
}
