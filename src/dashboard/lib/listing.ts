/** A long listing is polled less often: every 8 seconds at 1,000 rows. */
export function pollMs(rows: unknown[] = []): number {
  return 3000 + 5 * rows.length;
}

/** Puts tenant-2 before tenant-10. */
export const compareNames: (a: string, b: string) => number = new Intl.Collator("en", { numeric: true }).compare;

export function named<Row extends { name: string }>(rows: Row[], part: string): Row[] {
  const sought = part.trim().toLowerCase();
  return rows.filter((row) => row.name.toLowerCase().includes(sought));
}
