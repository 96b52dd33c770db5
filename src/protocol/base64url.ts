import { decodeBase64Url, encodeBase64Url } from "hono/utils/encode";

/** Without padding. Text is taken as UTF-8. */
export function toBase64Url(content: string | Uint8Array): string {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  return encodeBase64Url(bytes.slice().buffer).replaceAll("=", "");
}

export function fromBase64Url(encoded: string): string {
  return new TextDecoder().decode(decodeBase64Url(encoded));
}
