import type { ErrorBody, ErrorCode } from "../protocol/errors.ts";

/** The server's codes, and `unreachable`: no connection was made, so the call had no effect. */
export type MillraceErrorCode = ErrorCode | "unreachable";

interface Details {
  status?: number | undefined;
  field?: string | undefined;
  retryAfterMs?: number | undefined;
  cause?: unknown;
}

/** Every failure of a call, but for an abort, which throws the signal's reason. */
export class MillraceError extends Error {
  override readonly name = "MillraceError";
  readonly code: MillraceErrorCode;
  /** The HTTP status, if there was an answer. */
  readonly status: number | undefined;
  /** The field at fault, if the server named one. */
  readonly field: string | undefined;
  readonly retryAfterMs: number | undefined;

  constructor(code: MillraceErrorCode, message: string, { status, field, retryAfterMs, cause }: Details = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.status = status;
    this.field = field;
    this.retryAfterMs = retryAfterMs;
  }

  /** The call may have taken effect. */
  get doubtful(): boolean {
    return this.code === "outcome_unknown" || this.code === "internal";
  }
}

/** Whether `error` is a `MillraceError` with one of these codes. */
export function hasCode<Code extends MillraceErrorCode>(
  error: unknown,
  ...codes: Code[]
): error is MillraceError & { readonly code: Code } {
  return error instanceof MillraceError && codes.includes(error.code as Code);
}

/** The error in an answer. A proxy on the way answers in its own words, and then only the status tells. */
export function answerError(status: number, text: string, retryAfterMs?: number): MillraceError {
  const error = errorIn(text);
  if (error) return new MillraceError(error.code, error.message, { status, field: error.field, retryAfterMs });
  const message = `The answer (HTTP ${status}) is not Millrace's. Check the URL, and any proxy on the way.`;
  return new MillraceError(codeOf(status), message, { status, retryAfterMs });
}

function errorIn(text: string): ErrorBody["error"] | undefined {
  try {
    const { error } = JSON.parse(text);
    return typeof error.code === "string" && typeof error.message === "string" ? error : undefined;
  } catch {
    return undefined;
  }
}

function codeOf(status: number): MillraceErrorCode {
  if (status === 401) return "unauthorized";
  if (status === 403) return "forbidden";
  if (status === 413) return "too_large";
  if (status === 429) return "unavailable";
  return status >= 500 ? "outcome_unknown" : "not_found";
}

/** The call is sound, and may succeed later. */
export function isTransient(error: unknown): boolean {
  return hasCode(error, "unreachable", "unavailable", "outcome_unknown", "internal", "too_many_waiters");
}

export function describe(error: unknown): string {
  try {
    return String(error instanceof Error ? error.message : error);
  } catch {
    // Anything can be thrown, even an object with no `toString`.
    return "an error with no text";
  }
}

/** Calls a listener of the user's. Whether it throws or rejects, the failure goes to `failed` and no further. */
export function notify(listener: () => unknown, failed: (error: unknown) => void): void {
  new Promise((resolve) => resolve(listener())).catch(failed);
}

/** An option that the server never sees, and so cannot judge. */
export function checkNumber(field: string, given: unknown, least: number): void {
  if (given === undefined || (typeof given === "number" && given >= least)) return;
  throw new MillraceError("invalid", `${field} must be a number, at least ${least}.`, { field });
}
