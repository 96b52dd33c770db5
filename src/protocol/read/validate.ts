import type * as z from "zod";
import { ApiError } from "../errors.ts";
import { explain } from "./explain.ts";
import { isFields } from "./json-reader.ts";

const PROTO = "__proto__";
/** Zod skips a record's `__proto__`, unchecked. Under this name it is checked and kept like any other key. */
const STAND_IN = "__proto__5f0c9e1b7d3a__";

/** `value` as `schema` gives it, or an `invalid` error that says where and why. `path` is the field that holds it. */
export function validate<Schema extends z.ZodType>(schema: Schema, value: unknown, path?: string): z.output<Schema> {
  if (!hasKey(value, PROTO)) return check(schema, value, path);
  try {
    return renameKey(check(schema, renameKey(value, PROTO, STAND_IN), path), STAND_IN, PROTO) as z.output<Schema>;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    throw new ApiError(error.code, error.message.replaceAll(STAND_IN, PROTO), error.field?.replaceAll(STAND_IN, PROTO));
  }
}

function check<Schema extends z.ZodType>(schema: Schema, value: unknown, path?: string): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw explain(schema, value, result.error.issues, path);
}

function hasKey(value: unknown, key: string): boolean {
  if (Array.isArray(value)) return value.some((entry) => hasKey(entry, key));
  return isFields(value) && (Object.hasOwn(value, key) || hasKey(Object.values(value), key));
}

function renameKey(value: unknown, from: string, to: string): unknown {
  if (Array.isArray(value)) return value.map((entry) => renameKey(entry, from, to));
  if (!isFields(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, entry]) => [key === from ? to : key, renameKey(entry, from, to)]),
  );
}
