const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const TENTHS = new Intl.NumberFormat("en-US", {
  minimumFractionDigits: 1,
  maximumFractionDigits: 1,
  roundingMode: "floor",
});
const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact", maximumFractionDigits: 1 });
const DOLLARS = new Intl.NumberFormat("en-US", { style: "currency", currency: "USD" });
const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "long" });

export const NOTHING = "–";

/** From the largest down. */
export const TIME_UNITS = [
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["m", 60_000],
  ["s", 1000],
  ["ms", 1],
] as const;

export function count(value: number): string {
  return WHOLE.format(value);
}

/** Rounds down, so that a credit of 0.96, which buys nothing, does not read as 1. */
export function tenths(value: number): string {
  return TENTHS.format(value);
}

export function compact(value: number): string {
  return COMPACT.format(value);
}

export function plural(value: number, noun: string, nouns = `${noun}s`): string {
  return `${count(value)} ${value === 1 ? noun : nouns}`;
}

export function rate(perSecond: number | null | undefined): string {
  if (perSecond === null || perSecond === undefined) return NOTHING;
  if (perSecond > 0 && perSecond < 0.1) return "<0.1";
  return perSecond > 0 && perSecond < 10 ? perSecond.toFixed(1) : count(perSecond);
}

export function bytes(value: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, value)) / 10));
  return `${Number((value / 1024 ** power).toFixed(1))} ${units[power]}`;
}

/** The two largest units, such as "3m 20s". */
export function duration(ms: number | null): string {
  if (ms === null) return NOTHING;
  if (ms < 1000) return `${Math.max(0, Math.round(ms))}ms`;
  const at = TIME_UNITS.findIndex(([, size]) => ms >= size);
  const [[unit, size] = ["", 1], [lesser, lesserSize] = ["", 1]] = TIME_UNITS.slice(at);
  const rest = lesser === "ms" ? 0 : Math.floor((ms % size) / lesserSize);
  return `${Math.floor(ms / size)}${unit}${rest > 0 ? ` ${rest}${lesser}` : ""}`;
}

export function relative(at: number, now: number): string {
  if (Math.abs(at - now) < 1000) return "now";
  return at > now ? `in ${duration(at - now)}` : `${duration(now - at)} ago`;
}

export function moment(at: number): string {
  return MOMENT.format(at);
}

export function dollars(value: number): string {
  return value > 0 && value < 0.005 ? "<$0.01" : DOLLARS.format(value);
}

export function sentenceCase(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1).replaceAll("_", " ");
}
