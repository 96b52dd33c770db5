import type { Queue } from "../queue.ts";
import { bisect } from "../sorted-set.ts";
import { costOf, type Lane } from "./lane.ts";
import { type Position, Ring, type Seat } from "./ring.ts";

export interface RingPosition extends Position {
  priority: number;
}

/** A ring for each priority with servable lanes. Their positions live in the queue's head. */
export class Scheduler {
  readonly #queue: Queue;
  readonly #rings = new Map<number, Ring<Lane>>();

  constructor(queue: Queue) {
    this.#queue = queue;
    for (const position of queue.head.rings) this.#open(position);
  }

  /** The lane whose front message goes out next. */
  get next(): Lane | undefined {
    const [position] = this.#queue.head.rings;
    return position && this.#rings.get(position.priority)?.byDue.first?.owner;
  }

  *servable(): Generator<Lane> {
    for (const { priority } of this.#queue.head.rings) {
      for (const seat of this.#ringOf(priority).byDue.ascend()) yield seat.owner;
    }
  }

  /** The front message of `next` is about to go out. */
  charge(lane: Lane, bytes: number): void {
    const seat = lane.seat as Seat<Lane>;
    this.#ringOf(seat.priority).charge(seat, costOf(bytes, this.#queue.settings.unit));
  }

  /** Seats the lane if it is servable, and unseats it if not. */
  refresh(lane: Lane): void {
    const { settings, now } = this.#queue;
    const { priority, weight } = lane.settings;
    const front = lane.lines.ready.first;
    const servable = front !== undefined && lane.blockOn(front, settings.unit, now) === null;
    if (lane.seat !== null && (!servable || lane.seat.priority !== priority)) this.#unseat(lane);
    if (!servable) return;

    const cost = costOf(front.bytes, settings.unit);
    const ring = this.#ringOf(priority);
    if (lane.seat === null) lane.seat = ring.join(lane, priority, settings.quantum * weight, cost);
    else ring.update(lane.seat, settings.quantum * weight, cost);
  }

  restore(seat: Seat<Lane>): void {
    this.#ringOf(seat.priority).restore(seat);
  }

  #unseat(lane: Lane): void {
    const { priority } = lane.seat as Seat<Lane>;
    const ring = this.#ringOf(priority);
    ring.leave(lane.seat as Seat<Lane>);
    lane.seat = null;
    if (ring.byDue.size > 0) return;
    const { head } = this.#queue;
    this.#rings.delete(priority);
    head.rings = head.rings.filter((position) => position.priority !== priority);
  }

  #ringOf(priority: number): Ring<Lane> {
    const known = this.#rings.get(priority);
    if (known !== undefined) return known;
    const { rings } = this.#queue.head;
    const position = { priority, round: 0, place: 0 };
    const index = bisect(rings, (other) => other.priority > priority);
    rings.splice(index, 0, position);
    return this.#open(position);
  }

  #open(position: RingPosition): Ring<Lane> {
    const ring = new Ring<Lane>(position, (lane) => this.#queue.changes.save(lane));
    this.#rings.set(position.priority, ring);
    return ring;
  }
}
