import { describe, MillraceError } from "./errors.ts";

/** A JSON value as text. It is sent as it stands, so `12345678901234567890` and `1.10` stay so. */
export class JsonText {
  readonly text: string;
  /** Without it, any `{ text }` would pass for one, whatever a queue's type of body. */
  declare private readonly nominal: never;

  constructor(text: string) {
    this.text = text;
  }

  toString(): string {
    return this.text;
  }
}

/** What `JSON.stringify` would write as `{}`, losing all that it holds. */
const OPAQUE = /^\[object (Promise|Map|Set|Blob|File|ReadableStream|FormData|Request|Response)\]$/;

/** The JSON of a call's options. JSON would turn NaN and Infinity into `null`, which means the default. */
export function encodeFields(fields: object): string {
  const text = stringify(fields, "options");
  if (text.includes("null")) JSON.stringify(fields, refuseNonFinite);
  return text;
}

function refuseNonFinite(field: string, value: unknown): unknown {
  if (typeof value !== "number" || Number.isFinite(value)) return value;
  throw new MillraceError("invalid", `${field} is ${value}. Give a whole number, or leave it out.`, { field });
}

/** The JSON of a message, or of a change to one. Other fields pass as they are, for the server to judge. */
export function encodeMessage({ body, ...fields }: { body?: unknown }): string {
  const rest = encodeFields(fields);
  if (body === undefined) return rest;
  return withFields(`{${encodeBody(body)}}`, rest);
}

/** Joins the members of two JSON objects, of which the first has some. */
export function withFields(object: string, more: string): string {
  return more === "{}" ? object : `${object.slice(0, -1)},${more.slice(1)}`;
}

function encodeBody(body: unknown): string {
  if (body instanceof JsonText) return `"body":${checked(body.text)}`;
  if (body instanceof ArrayBuffer) return encodeBody(new Uint8Array(body));
  if (!ArrayBuffer.isView(body)) return `"body":${stringify(body, "body")}`;
  return `"bodyBase64":"${toBase64(new Uint8Array(body.buffer, body.byteOffset, body.byteLength))}"`;
}

/** Text that is not one whole value could spill into the fields and messages around it. */
function checked(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch (cause) {
    throw new MillraceError("invalid", `The body is not JSON: ${describe(cause)}`, { field: "body", cause });
  }
}

function stringify(value: unknown, field: string): string {
  try {
    const opaque = OPAQUE.exec(Object.prototype.toString.call(value));
    if (opaque && !("toJSON" in (value as object))) throw new TypeError(`it is a ${opaque[1]}`);
    const text = JSON.stringify(value);
    if (text === undefined) throw new TypeError(`it is a ${typeof value}`);
    return text;
  } catch (cause) {
    const message = `The ${field} cannot be written as JSON (${describe(cause)}). Send a JSON value or bytes.`;
    throw new MillraceError("invalid", message, { field, cause });
  }
}

export function toBase64(bytes: Uint8Array): string {
  const STEP = 8192;
  let binary = "";
  for (let at = 0; at < bytes.length; at += STEP) binary += String.fromCharCode(...bytes.subarray(at, at + STEP));
  return btoa(binary);
}

export function fromBase64(text: string): Uint8Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}
