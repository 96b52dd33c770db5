import { SortedSet } from "../../queues/sorted-set.ts";
import type { Receiver } from "./wait.ts";

function byTicket(a: Receiver, b: Receiver): number {
  return a.ticket - b.ticket;
}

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
    const line = lines.get(termsOf(receiver)) ?? new SortedSet(byTicket);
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
   */
  offer(stirred: Iterable<string> | null, serve: (receiver: Receiver) => boolean): void {
    if (this.size === 0) return;
    const heads = new SortedSet(byTicket);
    for (const lane of stirred === null ? this.#lines.keys() : [null, ...stirred]) {
      for (const line of this.#lines.get(lane)?.values() ?? []) heads.add(line.first as Receiver);
    }
    for (let head = heads.first; head !== undefined; head = heads.first) {
      heads.delete(head);
      const next = serve(head) ? this.#lines.get(head.want.lane)?.get(termsOf(head))?.first : undefined;
      if (next !== undefined) heads.add(next);
    }
  }
}

function termsOf({ want }: Receiver): string {
  return `${want.end} ${want.min} ${want.leasing}`;
}
