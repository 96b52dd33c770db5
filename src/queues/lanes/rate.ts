import type { LaneSettings } from "../../protocol/settings.ts";

type Rate = NonNullable<LaneSettings["rate"]>;

/**
 * A token bucket, kept as what is missing from it, so that a full one needs no state.
 * A delivery owes `perMs` and each millisecond repays `limit`, which keeps the arithmetic whole.
 */
export interface Debt {
  readonly owed: number;
  readonly at: number;
}

export function tokens(rate: Rate, debt: Debt | null, now: number): number {
  return rate.limit - Math.ceil(owedAt(rate, debt, now) / rate.perMs);
}

export function spendToken(rate: Rate, debt: Debt | null, now: number): Debt {
  return { owed: owedAt(rate, debt, now) + rate.perMs, at: now };
}

/** When the bucket will hold so many tokens. */
export function refilledAt(rate: Rate, debt: Debt, wanted: number): number {
  return debt.at + Math.ceil((debt.owed - (rate.limit - wanted) * rate.perMs) / rate.limit);
}

/** The same missing tokens under another rate, so that changing it is no way to refill the bucket. */
export function carryDebt(from: Rate | null, to: Rate | null, debt: Debt | null, now: number): Debt | null {
  if (from === null || to === null) return null;
  const owed = Math.min(Math.round((owedAt(from, debt, now) / from.perMs) * to.perMs), to.limit * to.perMs);
  return owed === 0 ? null : { owed, at: now };
}

function owedAt(rate: Rate, debt: Debt | null, now: number): number {
  return debt === null ? 0 : Math.max(0, debt.owed - Math.max(0, now - debt.at) * rate.limit);
}
