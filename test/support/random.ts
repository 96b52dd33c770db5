import { createHash } from "node:crypto";

/** Random choices that depend on nothing but the seed. */
export function seeded(seed) {
  let block = createHash("sha256").update(String(seed)).digest();
  let used = 0;

  function fraction() {
    if (used === block.length) [block, used] = [createHash("sha256").update(block).digest(), 0];
    used += 4;
    return block.readUInt32LE(used - 4) / 2 ** 32;
  }

  const below = (limit) => Math.floor(fraction() * limit);

  return {
    below,
    chance: (probability) => fraction() < probability,
    pick: (items) => items[below(items.length)],
    /** Each row starts with its weight. */
    weighted(rows) {
      let left = fraction() * rows.reduce((sum, [weight]) => sum + weight, 0);
      return rows.find(([weight]) => {
        left -= weight;
        return left < 0;
      });
    },
  };
}
