import type { Outcome } from "../../../protocol/batch.ts";
import type { Dispatcher, PushedBatch } from "../dispatcher.ts";
import { type HttpConfig, httpConfigSchema } from "./config.ts";
import { FORMATS } from "./formats.ts";
import { judgeNoReply, judgeReply } from "./reply.ts";
import { secretKey, sign } from "./signature.ts";

export const httpDispatcher: Dispatcher<HttpConfig> = {
  name: "http",
  config: httpConfigSchema,
  timeoutMs: (config) => config.timeoutMs ?? 15_000,
  async dispatch(batch, config, _env, signal): Promise<Outcome> {
    const { contentType, encode } = FORMATS[config.format ?? "json"];
    const body = encode(batch);
    const headers = await headersFor(batch, config, contentType, body);
    return postBatch(batch, config.url, { headers, body, signal });
  },
};

/**
 * Posts a batch in whatever form `init` holds, and judges the reply by the rules of the `http` dispatcher.
 * A dispatcher for a service with a format of its own can return this.
 */
export async function postBatch(batch: PushedBatch, url: string, init: RequestInit): Promise<Outcome> {
  // Built first, so that a malformed request is a failure and is not mistaken for an outage.
  const request = new Request(url, { method: "POST", ...init, redirect: "manual" });
  let response: Response;
  try {
    response = await fetch(request);
  } catch (thrown) {
    return judgeNoReply(thrown);
  }
  return judgeReply(response, batch.messages.length);
}

async function headersFor(
  batch: PushedBatch,
  config: HttpConfig,
  contentType: string,
  body: Uint8Array,
): Promise<Headers> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const headers = new Headers({
    "content-type": contentType,
    "user-agent": "Millrace",
    "millrace-queue": batch.queue,
    "millrace-type": batch.type,
    "webhook-id": batch.id,
    "webhook-timestamp": timestamp,
  });
  for (const [name, value] of Object.entries(config.headers ?? {})) {
    if (value !== null) headers.set(name, value);
  }
  const key = secretKey(config.secret ?? "");
  if (key !== null) headers.set("webhook-signature", await sign(key, batch.id, timestamp, body));
  return headers;
}
