import { fromBase64, JsonText } from "./body.ts";

/** Reads a reply that is a message, or that has `messages`. */
export type Decoder = (text: string) => unknown;

interface Carrier {
  body?: unknown;
  bodyBase64?: string;
  messages?: Carrier[];
}

export function decodeValues(text: string): unknown {
  const reply: Carrier = JSON.parse(text);
  for (const message of reply.messages ?? [reply]) {
    if (message.bodyBase64 === undefined) continue;
    message.body = fromBase64(message.bodyBase64);
    delete message.bodyBase64;
  }
  return reply;
}

export function decodeExact(text: string): unknown {
  const reply = decodeValues(quoteBodies(text)) as Carrier;
  for (const message of reply.messages ?? [reply]) {
    if (typeof message.body === "string") message.body = new JsonText(message.body);
  }
  return reply;
}

/** The same JSON, with each message's `body` turned into a string of its text, which parsing cannot change. */
function quoteBodies(text: string): string {
  let quoted = "";
  let copied = 0;
  let depth = 0;
  let body: { start: number; depth: number } | undefined;
  let lastString = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (body?.depth === depth && (char === "," || char === "}")) {
      quoted += text.slice(copied, body.start) + JSON.stringify(text.slice(body.start, at).trim());
      copied = at;
      body = undefined;
    }
    if (char === '"') {
      lastString = at;
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
    } else if (char === "{" || char === "[") depth++;
    else if (char === "}" || char === "]") depth--;
    // A message is the reply itself or an item of its list. Its headers, which may have a "body" too, lie deeper.
    else if (char === ":" && !body && depth % 2 === 1 && text.startsWith('"body"', lastString)) {
      body = { start: at + 1, depth };
    }
  }
  return quoted + text.slice(copied);
}
