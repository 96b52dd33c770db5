import { REDACTED } from "./names.ts";

const LEVELS = ["debug", "info", "warn", "error"] as const;
const OFF = ["off", "silent", "none"];

type Level = (typeof LEVELS)[number];

/** `event` is a fixed name such as `batch_failed`; what varies goes in `fields`. */
export type Log = Record<Level, (event: string, fields?: Record<string, unknown>) => void>;

/** A safety net: callers pass no credential, and one that slips in under its usual name is still not written. */
const CREDENTIAL_FIELD = /token$|secret$|password$|^authorization$|^cookie$|^config$/i;

/** `level` is the variable `LOG_LEVEL`: debug, info, warn, error or off. Anything else means info. */
export function createLog(level: string | undefined): Log {
  const lowest = lowestRank(level);
  const at =
    (own: Level): Log[Level] =>
    (event, fields) => {
      if (LEVELS.indexOf(own) >= lowest) console[own](render(own, event, fields));
    };
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}

/** JSON leaves these raw, and a terminal or a log viewer would act on them. */
export function escapeControls(json: string): string {
  return json.replace(/[\x7f-\x9f\u2028\u2029]/g, (raw) => `\\u${raw.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function lowestRank(level: string | undefined): number {
  const name = String(level).trim().toLowerCase();
  if (OFF.includes(name)) return LEVELS.length;
  const known = LEVELS.find((each) => each === (name === "warning" ? "warn" : name));
  return LEVELS.indexOf(known ?? "info");
}

function render(level: Level, event: string, fields: Record<string, unknown> = {}): string {
  const head = { level, event };
  try {
    // The head twice: first for the order of the keys, then so that no field replaces it.
    return escapeControls(JSON.stringify({ ...head, ...fields, ...head }, toPlain));
  } catch {
    return JSON.stringify({ ...head, note: "Its fields could not be written as JSON." });
  }
}

function toPlain(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (CREDENTIAL_FIELD.test(key)) return REDACTED;
  // `value` is what an error's own `toJSON` made of it.
  const original = this[key];
  if (original instanceof Error) return { name: original.name, message: original.message, stack: original.stack };
  return typeof value === "bigint" ? String(value) : value;
}
