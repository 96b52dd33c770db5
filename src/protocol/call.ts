import type { Grant } from "./grant.ts";
import type { QueueOperationName } from "./operations.ts";

/** `ingest` carries one queue's share of an ingest call, as `{"items": [...]}`. */
export type CallName = QueueOperationName | "ingest";

/**
 * What the front tells a queue's object, beside the request's body.
 * After a deploy a new front may call an old object for minutes: only ever add optional fields.
 */
export interface Call {
  op: CallName;
  queue: string;
  grant: Grant;
  /** The path's `{id}`, `{lane}` or `{waitId}`, decoded and checked. */
  subject?: string;
  /** The query string as it came, without its `?`. */
  query?: string;
  contentType?: string;
  /** The request had `If-None-Match: *`. */
  createOnly?: boolean;
  /** For a send from another queue: how often each message has been forwarded, this time included. */
  hops?: number[];
}

const CALL_HEADER = "millrace-call";

/** The arguments of `stub.fetch`. It is `fetch` and not RPC, because only `fetch` passes on a client's hang-up. */
export function encodeCall(
  call: Call,
  body: ArrayBuffer | Uint8Array | string | null,
  signal?: AbortSignal,
): [url: string, init: RequestInit] {
  const headers: Record<string, string> = { [CALL_HEADER]: encodeURIComponent(JSON.stringify(call)) };
  if (call.op === "socket") return ["http://queue/", { headers: { ...headers, upgrade: "websocket" } }];
  return ["http://queue/", { method: "POST", headers, body: body as RequestInit["body"], signal }];
}

export function decodeCall(request: Request): Call {
  return JSON.parse(decodeURIComponent(request.headers.get(CALL_HEADER) ?? ""));
}
