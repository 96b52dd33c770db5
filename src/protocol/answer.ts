import { type ApiError, ERROR_STATUS } from "./errors.ts";

/** A reply before it meets a transport: HTTP and the socket both carry it. */
export interface Answer {
  status: number;
  /** JSON text, or null for no content. */
  json: string | null;
  retryable?: boolean;
}

export const NO_CONTENT: Answer = { status: 204, json: null };
export const JSON_TYPE = "application/json; charset=utf-8";

export function answer(reply: unknown, status = 200): Answer {
  return { status, json: JSON.stringify(reply) };
}

export function errorAnswer(error: ApiError): Answer {
  const retryable = error.status === ERROR_STATUS.queue_full || error.code === "unavailable";
  return { ...answer(error, error.status), retryable };
}

export function toResponse({ status, json, retryable }: Answer): Response {
  if (json === null) return new Response(null, { status });
  const headers: Record<string, string> = { "content-type": JSON_TYPE };
  if (retryable) headers["retry-after"] = "1";
  return new Response(json, { status, headers });
}
