type Counts = { [name: string]: number | Counts };

/** Adds to each counter of `sum`. One that `more` lacks, as a summary from before an upgrade may, counts as 0. */
export function addCounts(sum: Counts, more: Partial<Counts>): void {
  for (const [name, own] of Object.entries(sum)) {
    const added = more[name];
    if (typeof own === "number" && typeof added === "number") sum[name] = own + added;
    else if (typeof own === "object" && typeof added === "object") addCounts(own, added);
  }
}
