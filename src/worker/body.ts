import { ApiError, invalid } from "../protocol/errors.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { FrontContext } from "./context.ts";
import { queryOf } from "./url.ts";

/** How long a refusal waits for the rest of a body that it has no use for. */
const DISCARD_MS = 1000;

export interface RequestSource {
  bytes: Uint8Array;
  contentType: string | undefined;
  query: string | undefined;
}

/** All that a request says beside its path. The body is held whole: the runtime retries no call that streams one. */
export async function readSource(c: FrontContext): Promise<RequestSource> {
  const bytes = await readBody(c);
  return { bytes, contentType: c.req.header("content-type"), query: queryOf(c.req.url) };
}

async function readBody(c: FrontContext): Promise<Uint8Array> {
  const request = c.req.raw;
  const encoding = request.headers.get("content-encoding");
  if (encoding && encoding.toLowerCase() !== "identity") {
    throw invalid(undefined, `Content-Encoding ${encoding} is not supported. Send the body uncompressed.`);
  }
  const declared = request.headers.get("content-length");
  checkSize(Number(declared));
  if (declared === null && !request.bodyUsed && request.body !== null) return await readChunks(request.body);
  // Through Hono, which has kept the body if the middleware of an app that mounts this one has read it.
  const bytes = new Uint8Array(await c.req.arrayBuffer().catch(cutShort));
  checkSize(bytes.length);
  return bytes;
}

async function readChunks(body: ReadableStream<Uint8Array>): Promise<Uint8Array> {
  const reader = body.getReader();
  const chunks: Uint8Array[] = [];
  for (let size = 0; ; ) {
    const { done, value } = await reader.read().catch(cutShort);
    if (done) return await new Blob(chunks).bytes();
    size += value.length;
    if (size > LIMITS.requestBytes) {
      reader.releaseLock();
      await discardBody(body);
    }
    checkSize(size);
    chunks.push(value);
  }
}

/** A client that is still sending when its connection is closed sees a reset, and not the refusal. */
export async function discardBody(body: ReadableStream): Promise<void> {
  const reader = body.getReader();
  const cancel = (): Promise<void> => reader.cancel().catch(() => {});
  const timer = setTimeout(cancel, DISCARD_MS);
  try {
    for (let size = 0; size <= 4 * LIMITS.requestBytes; ) {
      const { done, value } = await reader.read();
      if (done) return;
      size += value.length;
    }
    await cancel();
  } catch {
    // The client hung up, or the time ran out.
  } finally {
    clearTimeout(timer);
  }
}

function checkSize(bytes: number): void {
  if (bytes > LIMITS.requestBytes) {
    const limit = `${LIMITS.requestBytes / 2 ** 20} MiB (${LIMITS.requestBytes} bytes)`;
    throw new ApiError("too_large", `A request may be at most ${limit}. Send fewer messages in each.`);
  }
}

function cutShort(): never {
  throw invalid(undefined, "The request's body was cut short, and nothing was done. Send it again.");
}
