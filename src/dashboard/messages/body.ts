import { fromBase64, toBase64 } from "../../client/body.ts";
import { type ExactBody, JsonText, type Message } from "../../client/index.ts";
import { badField } from "../lib/fault.ts";

export type ExactMessage = Message<ExactBody>;
export type Format = "json" | "text" | "base64";

/** A body as a person sees and edits it. JSON is never parsed and written again, which would round its numbers. */
export interface BodyText {
  format: Format;
  text: string;
}

export function toBodyText(body: ExactBody): BodyText {
  return body instanceof JsonText ? { format: "json", text: body.text } : { format: "base64", text: toBase64(body) };
}

/** A form of the body that is easier to read than its exact text, if it has one. */
export function easierForm(body: ExactBody): { label: string; show: () => string } | null {
  if (!(body instanceof JsonText)) return null;
  if (body.text.startsWith('"')) return { label: "Show as plain text", show: () => JSON.parse(body.text) };
  return /^[[{]/.test(body.text) ? { label: "Indent", show: () => indented(body.text) } : null;
}

export function fromBodyText({ format, text }: BodyText): ExactBody {
  if (format === "json") return new JsonText(text);
  if (format === "text") return new JsonText(JSON.stringify(text));
  try {
    return fromBase64(text);
  } catch {
    throw badField("body", "The body is not base64. Check it, or choose another format.");
  }
}

/** Deeper than this, indenting would only push the text off the screen. */
const MOST_INDENTS = 16;

/** Lays JSON out over lines. It only moves white space, so every number and escape stays as it was sent. */
export function indented(json: string): string {
  let depth = 0;
  const newLine = (): string => `\n${"  ".repeat(Math.min(depth, MOST_INDENTS))}`;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\[\s*\]|\{\s*\}|[[\]{},:]|\s+/g, (token) => {
    if (token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
    if (token.length > 1 && token.trim() !== "") return token;
    if ("{[,".includes(token)) return token + newLine();
    if ("}]".includes(token)) return newLine() + token;
    return token === ":" ? ": " : "";
  });
}
