import { invalid } from "../errors.ts";
import type { Body } from "../inputs.ts";
import { utf8Length } from "../names.ts";
import { type JsonScanner, QUOTE } from "./json-scanner.ts";
import { quote } from "./wording.ts";

const ENCODER = new TextEncoder();
const DECODER = new TextDecoder();
const LONE_SURROGATE = /(\p{Cs})/u;
/** Before padding, only the digits whose unused bits are 0. */
const STANDARD_BASE64 = /^[A-Za-z0-9+/]*(?:[AQgw]==|[AEIMQUYcgkosw048]=)?$/;
const NOT_BASE64 = /[^A-Za-z0-9+/]/u;
/** "-" stands for "+", and "_" for "/". */
const URL_SAFE_DIGITS = new Map([
  [0x2d, 0x2b],
  [0x5f, 0x2f],
]);
/** Each becomes an argument of one call. */
const BLOCK_BYTES = 8192;

/** Reads the value at hand as a body. Its `json` is a slice of the request: whoever keeps it long should copy it. */
export function readBody(scanner: JsonScanner): Body {
  const { extraBytes, escapeBytes } = scanner;
  const json = scanner.verbatim();
  const jsonBytes = json.length + scanner.extraBytes - extraBytes;
  const bytes = json.charCodeAt(0) === QUOTE ? jsonBytes - 2 - (scanner.escapeBytes - escapeBytes) : jsonBytes;
  return { json, binary: false, bytes, jsonBytes };
}

export function textBody(text: string): Body {
  const json = JSON.stringify(text);
  return { json, binary: false, bytes: utf8Length(text), jsonBytes: utf8Length(json) };
}

export function binaryBody(bytes: Uint8Array): Body {
  let binary = "";
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES) {
    binary += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + BLOCK_BYTES));
  }
  return encodedBody(btoa(binary), bytes.length);
}

/** Takes either alphabet, with or without padding, and wrapped into lines as the `base64` command writes it. */
export function base64Body(given: string, field: string | undefined): Body {
  const bytes = standardBytes(given);
  if (bytes !== undefined) return encodedBody(given, bytes);
  const refuse = (cause: string): never => {
    throw invalid(field, `${field} is not base64: ${cause}. Encode the bytes again, or send text as body.`);
  };
  const padded = toStandardAlphabet(given);
  const padding = paddingOf(padded);
  const digits = padded.slice(0, padded.length - padding);
  const stray = NOT_BASE64.exec(digits)?.[0];
  if (stray !== undefined) refuse(`it has ${quote(stray)} at offset ${given.indexOf(stray)}`);
  const rest = digits.length % 4;
  if (rest === 1 || (padding > 0 && rest + padding !== 4)) refuse("its length is wrong, as if it was cut short");
  // The last group is encoded afresh, so that equal bytes always have equal text.
  const whole = digits.length - rest;
  return encodedBody(digits.slice(0, whole) + btoa(atob(digits.slice(whole))), Math.floor((digits.length * 3) / 4));
}

/** Also drops white space. Done on bytes, as `replace` needs hundreds of megabytes for millions of matches. */
function toStandardAlphabet(text: string): string {
  const bytes = ENCODER.encode(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    if (byte === 0x20 || byte === 0x09 || byte === 0x0a || byte === 0x0d) continue;
    bytes[length++] = URL_SAFE_DIGITS.get(byte) ?? byte;
  }
  return DECODER.decode(bytes.subarray(0, length));
}

/** How many bytes `text` holds, if it is already as `btoa` would write it. */
function standardBytes(text: string): number | undefined {
  if (text.length % 4 !== 0 || !STANDARD_BASE64.test(text)) return undefined;
  return (text.length / 4) * 3 - paddingOf(text);
}

function paddingOf(text: string): number {
  return text.endsWith("==") ? 2 : Number(text.endsWith("="));
}

function encodedBody(base64: string, bytes: number): Body {
  return { json: `"${base64}"`, binary: true, bytes, jsonBytes: base64.length + 2 };
}

/** The bytes that a message's `bytes` counts. */
export function bodyBytes(body: Body): Uint8Array {
  if (body.binary) {
    const binary = atob(body.json.slice(1, -1));
    const bytes = new Uint8Array(binary.length);
    for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
    return bytes;
  }
  if (body.json.charCodeAt(0) !== QUOTE) return ENCODER.encode(body.json);
  return encodeString(JSON.parse(body.json));
}

/** UTF-8, in which half a surrogate pair keeps its own three bytes: replaced, two bodies would share a content id. */
function encodeString(text: string): Uint8Array {
  const bytes = ENCODER.encode(text);
  let at = 0;
  const parts = text.split(LONE_SURROGATE);
  for (let index = 1; index < parts.length; index += 2) {
    const unit = (parts[index] as string).charCodeAt(0);
    at += utf8Length(parts[index - 1] as string);
    bytes.set([0xed, 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f)], at);
    at += 3;
  }
  return bytes;
}
