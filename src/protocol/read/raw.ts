import { ApiError, invalid } from "../errors.ts";
import type { Body, SendInput } from "../inputs.ts";
import { LIMITS } from "../limits.ts";
import { sendRawSchema } from "../requests.ts";
import { binaryBody, readBody, textBody } from "./body.ts";
import { JsonReader, tooMany } from "./json-reader.ts";
import { toDraft } from "./message.ts";
import { readQuery } from "./query.ts";
import type { Source } from "./request.ts";
import { decodeText, formatOf, linesOf } from "./text.ts";

/** The request's body is the message, or each of its lines is one. The query has the other fields. */
export function readRaw(source: Source): SendInput {
  const { split, waitMs, waitId, ...envelope } = readQuery(sendRawSchema, source.query);
  const bodies = split ? lineBodies(source) : [wholeBody(source)];
  if (typeof envelope.id === "string" && bodies.length > 1) {
    throw invalid(
      "id",
      `One id cannot name ${bodies.length} lines: all but the first would be duplicates. ` +
        "Leave it out, or turn on the queue's contentIds to dedupe lines by their content.",
    );
  }
  // Made once, so that all lines share the text of their headers, which is checked even if there is no line.
  const template = toDraft({ ...envelope, body: bodies[0] ?? textBody("") });
  const drafts = bodies.map((body) => ({ ...template, body }));
  return { drafts, single: !split, waitMs: waitMs ?? 0, waitId: waitId ?? null };
}

function wholeBody({ bytes, contentType }: Source): Body {
  const format = formatOf(contentType);
  if (format === "text") return textBody(escapable(decodeText(bytes, contentType)));
  if (format !== "json") return binaryBody(bytes);
  const json = new JsonReader(decodeText(bytes, contentType));
  if (json.atEnd()) {
    throw invalid(undefined, "The request's body is empty, which is not JSON. Send a value, or send it as text/plain.");
  }
  return json.whole(readBody);
}

/** Lines of any other type are strings, so a plain `curl --data-binary @file` works. */
function lineBodies({ bytes, contentType }: Source): Body[] {
  const format = formatOf(contentType);
  const isJson = format === "json" || format === "jsonLines";
  const bodies: Body[] = [];
  for (const { text, number } of linesOf(escapable(decodeText(bytes, contentType)))) {
    if (bodies.length === LIMITS.listLength) throw tooMany(undefined, "lines");
    bodies.push(isJson ? jsonLine(text, number) : textBody(text));
  }
  return bodies;
}

function jsonLine(text: string, number: number): Body {
  if (!/^\s*[[{]\s*$/.test(text)) return new JsonReader(text, number).whole(readBody);
  const remedy = "Put each message on one line, as `jq -c` does, or leave out split to send it all as one.";
  throw invalid(undefined, `Invalid JSON at line ${number}, which only opens an indented value. ${remedy}`);
}

/** A control character takes six in JSON, so a request that is full of them would fill the isolate once escaped. */
function escapable(text: string): string {
  const most = LIMITS.requestBytes / 8;
  if (text.length <= most) return text;
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 0x20 && code !== 0x09 && code !== 0x0a && code !== 0x0d) count++;
  }
  if (count <= most) return text;
  const cause = `The text has ${count} control characters, and the limit is ${most}.`;
  throw new ApiError("too_large", `${cause} Send it in parts, as application/octet-stream.`);
}
