import type { Outcome } from "../../../protocol/batch.ts";

/** Several times what the positions of the largest batch take, however they are indented. */
const REPLY_BYTES = 64 * 1024;

/** Only a JSON object can ask for a retry, so the rest of any other reply is not waited for. */
const NO_OBJECT = /^\s*[^\s{]/;

/**
 * From 521 on, these are how Cloudflare's network says "no connection": refused, timed out, unreachable,
 * no TLS, a bad certificate, no such host.
 */
const AWAY_STATUSES = new Set([429, 502, 503, 504, 521, 522, 523, 525, 526, 530]);

/** What the reply to a batch of `size` messages means. No text of the reply is repeated: it may echo a secret. */
export async function judgeReply(response: Response, size: number): Promise<Outcome> {
  const { status } = response;
  if (response.ok) return judgeSuccess(await readStart(response), size);

  await response.body?.cancel().catch(() => {});
  const error = `The target answered HTTP ${status}.`;
  if (AWAY_STATUSES.has(status)) {
    return { status: "away", error, retryAfterMs: retryAfterMs(response.headers.get("retry-after"), Date.now()) };
  }
  const isRedirect = status >= 300 && status < 400;
  return { status: "failed", error: isRedirect ? `${error} Redirects are not followed: give the final URL.` : error };
}

/**
 * What it means that `fetch` threw. Only its wording tells the causes apart, and that is the same for a refused
 * connection as for one that closed unanswered. The wording is not repeated: it may quote the target.
 */
export function judgeNoReply(thrown: unknown): Outcome {
  const cause = String(thrown);
  if (/invalid HTTP response/i.test(cause)) {
    return { status: "failed", error: "The target's answer is not HTTP. Check the URL's scheme and port." };
  }
  if (/\bTLS\b/.test(cause)) {
    return { status: "away", error: "No TLS connection to the target. Check its certificate, and the URL's scheme." };
  }
  return { status: "away", error: "No connection to the target, or it closed without an answer." };
}

function retryAfterMs(header: string | null, nowMs: number): number | undefined {
  if (header === null) return undefined;
  // HTTP dates are in GMT, and the oldest of their three forms does not say so.
  const waitMs = /^-?\d+(\.\d+)?$/.test(header)
    ? Number(header) * 1000
    : Date.parse(/:\d\d \d{4}$/.test(header) ? `${header} GMT` : header) - nowMs;
  return waitMs > 0 ? Math.min(waitMs, Number.MAX_SAFE_INTEGER) : undefined;
}

function judgeSuccess(text: string, size: number): Outcome {
  let asked: unknown;
  try {
    asked = JSON.parse(text)?.retry;
  } catch {
    if (!/^\s*\{.*"retry"\s*:\s*\[/s.test(text)) return { status: "ok" };
    return { status: "failed", error: `The reply has "retry", but is not JSON of at most ${REPLY_BYTES} bytes.` };
  }
  if (!Array.isArray(asked)) return { status: "ok" };
  // Something is wanted again, and to guess what could lose it.
  if (!asked.every(Number.isInteger)) {
    return { status: "failed", error: 'The reply\'s "retry" must list positions in the batch, as numbers from 0.' };
  }
  const retry = asked.filter((position) => position >= 0 && position < size);
  if (retry.length === 0) return { status: "ok" };
  return { status: "failed", retry, error: "The target asked for a retry." };
}

async function readStart({ body }: Response): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  let room = REPLY_BYTES;
  try {
    for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
      text += decoder.decode(chunk.subarray(0, room), { stream: true });
      room -= chunk.byteLength;
      if (room <= 0 || NO_OBJECT.test(text)) break;
    }
  } catch {
    throw new Error("The target's reply broke off.");
  }
  return text;
}
