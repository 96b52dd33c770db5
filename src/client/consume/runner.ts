import type { Leased } from "../types.ts";
import type { Lease, Leases } from "./leases.ts";
import type { Handler } from "./options.ts";
import type { Settler } from "./settler.ts";

/** One message, or all that one receive took from an ordered lane. It is handled in turn, in one slot. */
interface Run<Body> {
  orderedLane: string | undefined;
  leases: Lease<Body>[];
}

interface Parts<Body> {
  concurrency: number;
  handler: Handler<Body>;
  leases: Leases<Body>;
  settler: Settler;
  /** `last`: the slot is about to be free. */
  handled(receipt: string, last: boolean): void;
  failed(error: unknown, message: Leased<Body>): void;
  freed(): void;
}

/** Runs the handler over leased messages, so many at a time. */
export class Runner<Body> {
  readonly #parts: Parts<Body>;
  readonly #waiting: Run<Body>[] = [];
  /** After a lost lease, a lane's messages can come again while a handler is still at one of them. */
  readonly #busyLanes = new Set<string | undefined>();
  #running = 0;
  #stopped = false;

  constructor(parts: Parts<Body>) {
    this.#parts = parts;
  }

  /** Runs that have begun or are waiting to. */
  get load(): number {
    return this.#running + this.#waiting.length;
  }

  add(messages: Leased<Body>[]): void {
    const byLane = new Map<string | undefined, Run<Body>>();
    for (const lease of this.#parts.leases.hold(messages)) {
      const orderedLane = lease.message.ordered ? lease.message.lane : undefined;
      const run = byLane.get(orderedLane) ?? { orderedLane, leases: [] };
      if (run.leases.push(lease) === 1) this.#waiting.push(run);
      if (orderedLane !== undefined) byLane.set(orderedLane, run);
    }
    this.#fill();
  }

  /** Starts no more handlers, and gives back the messages that were waiting for one. */
  stop(): void {
    this.#stopped = true;
    this.#fill();
  }

  #fill(): void {
    if (this.#stopped && this.#waiting.length > 0) {
      void this.#run({ orderedLane: undefined, leases: this.#waiting.splice(0).flatMap((run) => run.leases) });
    }
    while (this.#running < this.#parts.concurrency) {
      const at = this.#waiting.findIndex((run) => !this.#busyLanes.has(run.orderedLane));
      if (at < 0) return;
      void this.#run(this.#waiting.splice(at, 1)[0] as Run<Body>);
    }
  }

  async #run({ orderedLane, leases }: Run<Body>): Promise<void> {
    const { handler, settler, leases: held } = this.#parts;
    this.#running++;
    if (orderedLane !== undefined) this.#busyLanes.add(orderedLane);
    // A handler may stop its consumer, and must not do so in the middle of `#fill`.
    await undefined;
    let begun = 0;
    for (const lease of leases) {
      while (held.overdue) await held.catchUp();
      if (this.#stopped || lease.lost) break;
      const { receipt } = lease.message;
      begun++;
      try {
        await handler(lease.message, lease);
        held.release(lease);
        this.#parts.handled(receipt, begun === leases.length);
      } catch (error) {
        held.release(lease);
        this.#parts.failed(error, lease.message);
        await settler.fail(receipt, error);
        break;
      }
    }
    if (begun < leases.length) {
      const rest = leases.slice(begun);
      for (const lease of rest) held.release(lease);
      await settler.defer(rest.map((lease) => lease.message.receipt));
    }
    this.#running--;
    this.#busyLanes.delete(orderedLane);
    this.#fill();
    this.#parts.freed();
  }
}
