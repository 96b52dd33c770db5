import { InvalidArgumentError, Option } from "commander";
import { LIMITS } from "../protocol/limits.ts";
import { DURATION_UNITS } from "./format.ts";

/** `90s`, `1.5h` or `1h30m`, in milliseconds. A bare whole number is milliseconds. Undefined if it is none of them. */
export function toMs(text: string): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  const parts = [...text.matchAll(/(\d+(?:\.\d+)?)(ms|[smhd])/gy)];
  if (text === "" || parts.map(([part]) => part).join("") !== text) return undefined;
  const unitMs = (unit: string | undefined): number => DURATION_UNITS[unit as keyof typeof DURATION_UNITS];
  return Math.round(parts.reduce((ms, [, amount, unit]) => ms + Number(amount) * unitMs(unit), 0));
}

export function duration(text: string): number {
  const ms = toMs(text);
  if (ms === undefined) throw new InvalidArgumentError("Give a duration such as 500ms, 30s, 5m, 2h or 7d.");
  return ms;
}

export function waitDuration(text: string): number {
  const ms = duration(text);
  if (ms > LIMITS.waitMs) throw new InvalidArgumentError(`Give at most ${LIMITS.waitMs / 1000}s.`);
  return ms;
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^-?\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number, at least ${least}.`);
  };
}

/** For an option that may be repeated, or given a list with commas. */
export function list(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((item) => item.trim())];
}

export function header(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Give a header as name=value.");
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

export function laneOption(description = "only this lane"): Option {
  return new Option("-l, --lane <lane>", description);
}

export function yesOption(): Option {
  return new Option("-y, --yes", "do not ask first");
}
