const QUOTED_CHARS = 60;
const PLAIN_KEY = /^[\p{L}\p{N}_$-]{1,80}$/u;

/** A caller's text, made short and safe to print. */
export function quote(text: string): string {
  const quoted = JSON.stringify(text.length > QUOTED_CHARS ? `${text.slice(0, QUOTED_CHARS)}...` : text);
  return quoted.replace(/[\p{Cc}\p{Cf}]/gu, (hidden) => `\\u${hexOf(hidden).toLowerCase()}`);
}

/** A character's code point, as Unicode writes it after "U+". */
export function hexOf(character: string): string {
  return (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
}

/** A path as an error's `field` gives it: `messages[3].ttlMs`. Undefined for the request itself. */
export function fieldOf(path: readonly PropertyKey[], base = ""): string | undefined {
  let field = base;
  for (const step of path) {
    if (typeof step === "number") field += `[${step}]`;
    else if (!PLAIN_KEY.test(String(step))) field += `[${quote(String(step))}]`;
    else field += field === "" ? String(step) : `.${String(step)}`;
  }
  return field === "" ? undefined : field;
}

/** "a, b or c" */
export function anyOf(choices: readonly string[]): string {
  return choices.length < 2 ? choices.join("") : `${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`;
}

export function describeDuration(ms: number): string {
  const units = [
    ["days", 86_400_000],
    ["hours", 3_600_000],
    ["seconds", 1000],
  ] as const;
  const [name, size] = units.find(([, size]) => ms > size && ms % size === 0) ?? ["ms", 1];
  return `${ms / size} ${name}`;
}

/** The known word that `given` was most likely meant to be. */
export function nearest(given: string, known: readonly string[]): string | undefined {
  const word = fold(given.slice(0, QUOTED_CHARS));
  let best: string | undefined;
  let bestCost = Number.POSITIVE_INFINITY;
  for (const candidate of known) {
    const other = fold(candidate);
    // `ttl` and `delaySeconds` are many edits from `ttlMs` and `delayMs`, but plainly mean them.
    const stem = fold(candidate.replace(/Ms$/, ""));
    const isRelated = word.length > 2 && (word.includes(stem) || other.includes(word));
    const cost = (editDistance(word, other) / Math.max(word.length, other.length)) * (isRelated ? 0.5 : 1);
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}

function fold(word: string): string {
  return word.toLowerCase().replace(/[\s_-]/g, "");
}

/** Insertions, deletions, replacements and swaps of neighbours each cost 1. */
function editDistance(from: string, to: string): number {
  const costs: number[][] = [];
  const cost = (row: number, column: number): number => costs[row]?.[column] ?? Math.max(row, column);
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    costs[row] = current;
    for (let column = 1; column <= to.length; column++) {
      const isSwap = row > 1 && column > 1 && from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      current[column] = Math.min(
        cost(row - 1, column) + 1,
        cost(row, column - 1) + 1,
        cost(row - 1, column - 1) + (from[row - 1] === to[column - 1] ? 0 : 1),
        isSwap ? cost(row - 2, column - 2) + 1 : Number.POSITIVE_INFINITY,
      );
    }
  }
  return cost(from.length, to.length);
}
