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

/** The value of a JSON string, which reads better than its escapes; null for any other body. */
export function asString(body: ExactBody): string | null {
  return body instanceof JsonText && body.text.startsWith('"') ? JSON.parse(body.text) : null;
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
