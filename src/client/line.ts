import { LIMITS } from "../protocol/limits.ts";
import { utf8Length } from "../protocol/names.ts";

/** Room in a request for what surrounds its list. */
const LIST_BYTES = LIMITS.requestBytes - 1024;

export interface Entry {
  /** Its JSON, as an item of a list. */
  json: string;
  /** It shares a call with no other. */
  alone?: boolean;
}

/** How many entries from the front fit in one call. At least one, so that the server judges an oversized one. */
export function fitting(entries: readonly Entry[]): number {
  let bytes = 0;
  for (const [count, entry] of entries.entries()) {
    bytes += utf8Length(entry.json) + 1;
    if (count > 0 && (count === LIMITS.listLength || bytes > LIST_BYTES || entry.alone)) return count;
    if (entry.alone) return 1;
  }
  return entries.length;
}

export function listJson(key: string, entries: readonly Entry[]): string {
  return `{"${key}":[${entries.map((entry) => entry.json).join(",")}]}`;
}

/**
 * Merges entries into calls, one call at a time, so that order holds. Nothing waits for a timer: a call leaves at
 * the end of the tick or when the one before it is answered, with all that has gathered by then.
 */
export class Line<Item extends Entry> {
  readonly #call: (batch: Item[]) => Promise<void>;
  readonly #items: Item[] = [];
  /** The call under way, or the end of the tick before the first. */
  #step: Promise<void> | undefined;

  /** `call` reports to the entries itself, and never rejects. */
  constructor(call: (batch: Item[]) => Promise<void>) {
    this.#call = call;
  }

  get length(): number {
    return this.#items.length;
  }

  add(item: Item): void {
    this.#items.push(item);
    if (!this.#step) void this.#run();
  }

  /** False if it has left already. */
  withdraw(item: Item): boolean {
    const at = this.#items.indexOf(item);
    if (at >= 0) this.#items.splice(at, 1);
    return at >= 0;
  }

  /** Resolves when all that was added so far has been answered, however much is added meanwhile. */
  async caughtUp(): Promise<void> {
    const earlier = new Set<Item | undefined>(this.#items);
    while (earlier.has(this.#items[0])) await this.#step;
    await this.#step;
  }

  async #run(): Promise<void> {
    this.#step = Promise.resolve();
    await this.#step;
    while (this.#items.length > 0) {
      this.#step = this.#call(this.#items.splice(0, fitting(this.#items)));
      await this.#step;
    }
    this.#step = undefined;
  }
}
