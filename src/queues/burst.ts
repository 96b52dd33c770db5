import type { Settings } from "../protocol/settings.ts";

export interface Burst {
  softQuota: number;
  credit: number;
}

export function startBurst({ burst, capacity }: Settings, length: number): Burst | null {
  if (burst === null || capacity === null) return null;
  const softQuota = burst.softQuota || capacity;
  return { softQuota: Math.max(softQuota, length), credit: burst.credit || softQuota };
}

export function lacksCredit(burst: Burst | null, length: number): boolean {
  return burst !== null && length >= burst.softQuota && burst.credit < 1;
}

/** A send is accepted into a queue of this length. */
export function spendCredit(burst: Burst | null, length: number): void {
  if (burst === null || length < burst.softQuota) return;
  burst.credit -= 1;
  burst.softQuota = length + 1;
}

/** A message has left, and `length` remain. */
export function earnCredit(burst: Burst, length: number, capacity: number): void {
  if (burst.softQuota > 1 && length < Math.floor(burst.softQuota / 2)) burst.softQuota -= 1;
  const earned = burst.credit + (burst.softQuota - length) / burst.softQuota;
  // The soft quota passes the capacity only when that was lowered below the length. That is no debt.
  burst.credit = Math.max(0, Math.min(earned, capacity - burst.softQuota));
}
