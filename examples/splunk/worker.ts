/** Millrace with a dispatcher, `splunk`, which ships each batch to Splunk's HTTP Event Collector. */
import * as z from "zod";
import { type DispatchResult, type PushedMessage, postBatch, registerDispatcher } from "../../src/index.ts";

export { DirectoryObject, default, QueueObject } from "../../src/index.ts";

const configSchema = z.strictObject({
  url: z.url({ protocol: /^https?$/ }),
  token: z.string().regex(/^[!-~]+$/, "must be the collector's token, without spaces"),
  index: z.string().optional(),
  sourcetype: z.string().optional(),
});

type Config = z.output<typeof configSchema>;

/** The collector refuses a request that holds a blank event, so such a message is kept out of it. */
function isBlank({ raw }: PushedMessage): boolean {
  return raw.json === "null" || raw.json === '""';
}

function toEvent(message: PushedMessage, source: string, { index, sourcetype }: Config): string {
  const { host, ...headers } = message.headers;
  const fields = { ...headers, severity: message.severity, lane: message.lane };
  const metadata = JSON.stringify({ time: message.sentAt / 1000, host, source, sourcetype, index, fields });
  // The body goes in as text, not parsed, so that a 64-bit trace id keeps every digit.
  return `${metadata.slice(0, -1)},"event":${message.raw.json}}`;
}

registerDispatcher({
  name: "splunk",
  config: configSchema,
  secrets: ["token"],

  async dispatch(batch, config, _env, signal): Promise<DispatchResult> {
    const dead = batch.messages.flatMap((message, position) => (isBlank(message) ? [position] : []));
    const blanks = { dead, error: "Splunk takes no blank event." };
    if (dead.length === batch.messages.length) return blanks;

    const events = batch.messages.flatMap((message) => (isBlank(message) ? [] : toEvent(message, batch.queue, config)));
    const headers = { authorization: `Splunk ${config.token}`, "content-type": "application/json" };
    const outcome = await postBatch(batch, config.url, { headers, body: events.join("\n"), signal });
    return outcome.status === "ok" ? blanks : outcome;
  },
});
