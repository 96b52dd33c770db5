import { concatBytes } from "@noble/hashes/utils.js";
import { bodyBytes } from "../../../protocol/read/index.ts";
import { compactJson } from "../compact.ts";
import type { PushedBatch, PushedMessage } from "../dispatcher.ts";

export const FORMAT_NAMES = ["json", "lines", "concat"] as const;

interface Format {
  contentType: string;
  encode(batch: PushedBatch): Uint8Array;
}

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

export const FORMATS: Record<(typeof FORMAT_NAMES)[number], Format> = {
  json: {
    contentType: "application/json",
    encode: ({ type, queue, messages }) =>
      utf8(
        `{"type":"${type}","queue":${JSON.stringify(queue)},"messages":[${messages.map(({ json }) => json).join(",")}]}`,
      ),
  },
  lines: {
    contentType: "application/x-ndjson",
    encode: ({ messages }) => utf8(messages.map((message) => `${toLine(message)}\n`).join("")),
  },
  concat: {
    contentType: "application/octet-stream",
    encode: ({ messages }) => concatBytes(...messages.map(({ raw }) => bodyBytes(raw))),
  },
};

/** A line break would split the message, and UTF-8 cannot carry half a surrogate pair. */
const NEEDS_QUOTES = /[\r\n\p{Cs}]/u;

function toLine({ raw }: PushedMessage): string {
  if (!raw.json.startsWith('"')) return compactJson(raw.json);
  // Bytes are held as a string of base64, so they take this path too.
  const text: string = JSON.parse(raw.json);
  return NEEDS_QUOTES.test(text) ? raw.json : text;
}
