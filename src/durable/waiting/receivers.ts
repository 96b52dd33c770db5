import { SortedSet } from "../../queues/sorted-set.ts";
import { byTicket, type Receiver } from "./wait.ts";

/**
 * The receives that wait. Those that want the same stand in one line, and if its head cannot be served then none
 * of them can. So an arrival costs a look at a few heads, however many wait.
 */
export class Receivers {
  size = 0;
  /** By the lane that they name, and then by what else decides whether they can be served. */
  readonly #lines = new Map<string | null, Map<string, SortedSet<Receiver>>>();

  add(receiver: Receiver): void {
    const lines = this.#lines.get(receiver.want.lane) ?? new Map<string, SortedSet<Receiver>>();
    const line = lines.get(termsOf(receiver)) ?? new SortedSet<Receiver>(byTicket);
    this.#lines.set(receiver.want.lane, lines.set(termsOf(receiver), line));
    line.add(receiver);
    this.size++;
  }

  remove(receiver: Receiver): void {
    const lines = this.#lines.get(receiver.want.lane);
    const line = lines?.get(termsOf(receiver));
    if (line?.delete(receiver)) this.size--;
    if (line?.size === 0) lines?.delete(termsOf(receiver));
    if (lines?.size === 0) this.#lines.delete(receiver.want.lane);
  }

  /**
   * Offers the heads that a change in `stirred` could concern to `serve`, first come first served.
   * That removes the receiver and returns true, or returns false. `stirred` is null when any lane may have changed.
   * `meanwhile` gains the lanes that serving any wait stirs, whose receivers must not be passed by later ones either.
   */
  offer(stirred: string[] | null, serve: (receiver: Receiver) => boolean, meanwhile: Iterable<string> = []): void {
    if (this.size === 0) return;
    const heads = new SortedSet<Receiver>(byTicket);
    const seen = new Set<string | null>();
    const lineUp = (lanes: Iterable<string | null>): void => {
      for (const lane of lanes) {
        if (seen.has(lane)) continue;
        seen.add(lane);
        for (const line of this.#lines.get(lane)?.values() ?? []) heads.add(line.first as Receiver);
      }
    };

    lineUp(stirred === null ? this.#lines.keys() : [null, ...stirred, ...meanwhile]);
    for (let head = heads.first; head !== undefined; head = heads.first) {
      heads.delete(head);
      if (!serve(head)) continue;
      const next = this.#lines.get(head.want.lane)?.get(termsOf(head))?.first;
      if (next !== undefined) heads.add(next);
      if (stirred !== null) lineUp(meanwhile);
    }
  }
}

function termsOf({ want }: Receiver): string {
  return `${want.end} ${want.min} ${want.leasing}`;
}
