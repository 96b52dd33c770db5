import { admit, canHandOver, type Terms } from "../../queues/admission.ts";
import { replyBytesOf } from "../../queues/entry.ts";
import type { Queue } from "../../queues/queue.ts";
import { SortedSet } from "../../queues/sorted-set.ts";
import { lacksRoom, type Refusal, sizeOf } from "../../queues/verdict.ts";
import { byTicket, type Parcel, type Sender } from "./wait.ts";

/** The messages that wait for room, in a line for each lane. Only the head of a line is ever tried. */
export class Senders {
  readonly #lines = new Map<string, SortedSet<Parcel>>();
  /** The heads that wait for room in the queue. The others wait for their lane, and are tried when it stirs. */
  readonly #heads = new SortedSet<Parcel>(byTicket);
  readonly #done: (sender: Sender, queue: Queue) => void;

  /** `done` hears of each sender whose last message has had its verdict. */
  constructor(done: (sender: Sender, queue: Queue) => void) {
    this.#done = done;
  }

  /** Why a new message for this lane must queue up, if others are ahead of it. */
  heldBack(lane: string): Refusal | undefined {
    return this.#lines.get(lane)?.first?.refusal;
  }

  add(parcel: Parcel): void {
    const line = this.#lines.get(parcel.offer.lane) ?? new SortedSet<Parcel>(byTicket);
    this.#lines.set(parcel.offer.lane, line);
    line.add(parcel);
    parcel.sender.parcels.add(parcel);
    if (line.size === 1) this.#heads.add(parcel);
  }

  remove(parcel: Parcel): void {
    const line = this.#lines.get(parcel.offer.lane) as SortedSet<Parcel>;
    const wasHead = line.first === parcel;
    line.delete(parcel);
    parcel.sender.parcels.delete(parcel);
    this.#heads.delete(parcel);
    if (line.first === undefined) this.#lines.delete(parcel.offer.lane);
    else if (wasHead) this.#heads.add(line.first);
  }

  clear(): void {
    for (const line of [...this.#lines.values()]) for (const parcel of line.toArray()) this.remove(parcel);
  }

  /** The lane may have room again, so its head goes back among those that wait for the queue. */
  stir(lane: string): void {
    const head = this.#lines.get(lane)?.first;
    if (head === undefined) return;
    this.#heads.delete(head);
    this.#heads.add(head);
  }

  /** Admits what fits, first come first served. `stirred` is null when any lane may have changed. */
  serve(queue: Queue, stirred: string[] | null): void {
    if (this.#lines.size === 0) return;
    const lanes = stirred ?? [...this.#lines.keys()];
    for (const lane of lanes) this.stir(lane);
    for (let head = this.#heads.first; head !== undefined; head = this.#heads.first) {
      if (this.#try(queue, head) === "waits for the queue") break;
    }
    // The queue has no room for the rest, but a lane that changed may have another answer, such as that it closed.
    for (const lane of [...lanes, ...queue.stirred]) {
      const line = this.#lines.get(lane);
      while (line?.first !== undefined) {
        if (this.#try(queue, line.first) !== "decided") break;
      }
    }
  }

  /**
   * At a rendezvous: offers the first message that a receiver from `lane`, or from any, could have at once.
   * Returns whether that changed anything, so that another look is worthwhile.
   */
  handOver(queue: Queue, lane: string | null, replyBytes: number): boolean {
    const head = lane === null ? this.#heads.first : this.#lines.get(lane)?.first;
    if (head === undefined) return false;
    const { offer } = head;
    if (canHandOver(queue, offer)) {
      if (replyBytesOf(sizeOf(offer), offer.id, offer.lane) > replyBytes) return false;
      if (this.#try(queue, head, { handover: true }) === "decided") return true;
    }
    // It waits for its lane, so no receiver need look at it again until that stirs.
    this.#heads.delete(head);
    return lane === null;
  }

  #try(queue: Queue, parcel: Parcel, terms?: Terms): "decided" | "waits for its lane" | "waits for the queue" {
    const { sender } = parcel;
    const verdict = admit(queue, parcel.offer, terms);
    sender.verdicts[parcel.index] = verdict;
    if (verdict.status === "refused" && verdict.mayWait) {
      parcel.refusal = verdict;
      if (verdict.reason !== "lane_full") return "waits for the queue";
      this.#heads.delete(parcel);
      return "waits for its lane";
    }
    this.remove(parcel);
    if (lacksRoom(verdict)) this.#refuseRest(parcel, verdict);
    if (sender.parcels.size === 0) this.#done(sender, queue);
    return "decided";
  }

  /** A list's later messages for a lane never pass one that was refused for lack of room. */
  #refuseRest({ sender, offer }: Parcel, refusal: Refusal): void {
    for (const later of [...sender.parcels].filter((parcel) => parcel.offer.lane === offer.lane)) {
      sender.verdicts[later.index] = refusal;
      this.remove(later);
    }
  }
}
