import type { Answer } from "../../protocol/answer.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Queue } from "../../queues/queue.ts";
import { type Refusal, refusal } from "../../queues/verdict.ts";
import type { Host, Turn } from "../host.ts";
import { countRefusals, lastAnswer, receiveAnswer, refuseParcels, sendAnswer } from "./answers.ts";
import { Pacer } from "./pacer.ts";
import { tryReceive } from "./receive.ts";
import { Receivers } from "./receivers.ts";
import { Senders } from "./senders.ts";
import { bytesHeld, type Receiver, type Sender, type Wait } from "./wait.ts";

/** The calls that wait on a queue. They outlive its index, and are answered only after the commit that served them. */
export class Waiters {
  readonly senders: Senders = new Senders((sender, queue) => this.#finishSend(sender, queue));
  readonly pacer: Pacer;
  readonly #receivers = new Receivers();
  readonly #host: Host;
  /** Each with what cancels its timer. */
  readonly #open = new Map<Wait, (() => void) | null>();
  readonly #byWaitId = new Map<string, Set<Wait>>();
  /** Those that began in this turn, and those that it has served. */
  #fresh: Wait[] = [];
  #answered: [Wait, Answer][] = [];
  #bytes = 0;
  #tickets = 0;

  constructor(host: Host) {
    this.#host = host;
    this.pacer = new Pacer(
      (ms, fire) => host.platform.setTimer(ms, fire),
      () => this.#serveAll(),
    );
  }

  get size(): number {
    return this.#open.size;
  }

  get counts(): { senders: number; receivers: number } {
    return { senders: this.size - this.#receivers.size, receivers: this.#receivers.size };
  }

  has(wait: Wait): boolean {
    return this.#open.has(wait);
  }

  hasDeadline(wait: Wait): boolean {
    return Boolean(this.#open.get(wait));
  }

  newTicket(): number {
    return ++this.#tickets;
  }

  hasRoomFor(wait: Wait): boolean {
    return this.size < LIMITS.waiters && this.#bytes + bytesHeld(wait) <= LIMITS.waiterBytes;
  }

  /** Within a turn. A sender's parcels are already with `senders`. With `waitMs` false there is no timer. */
  add(wait: Wait, waitMs: number | false): void {
    this.#fresh.push(wait);
    this.restore(wait);
    if (waitMs !== false)
      this.#open.set(
        wait,
        this.#host.platform.setTimer(waitMs, () => this.#timeUp(wait)),
      );
  }

  /** Takes up a wait that began before the object hibernated. */
  restore(wait: Wait): void {
    this.#open.set(wait, null);
    this.#bytes += bytesHeld(wait);
    if (wait.kind === "receiver") {
      this.#receivers.add(wait);
      this.#tickets = Math.max(this.#tickets, wait.ticket);
    }
    if (wait.waitId !== null) this.#byWaitId.set(wait.waitId, (this.#byWaitId.get(wait.waitId) ?? new Set()).add(wait));
  }

  /** Serves all that the turn's changes allow. Each one served may allow more. */
  serve(turn: Turn): void {
    const { queue } = turn;
    queue.stirredAll ||= this.pacer.isHolding;
    do {
      const stirred = queue.stirredAll || this.size === 0 ? null : [...queue.stirred];
      queue.stirred.clear();
      queue.stirredAll = false;
      this.senders.serve(queue, stirred);
      if (stirred?.length === 0) continue;
      // The last message of a closed queue ends the wait of every receiver, whichever lane it names.
      const concerned = queue.drained ? null : stirred;
      this.#receivers.offer(concerned, (receiver) => this.#serveReceiver(turn, receiver), queue.stirred);
    } while (queue.stirred.size > 0);
  }

  /** Returns false if no such call waits. */
  cancel({ queue }: Turn, waitId: string, confinedTo: string | null): boolean {
    const waits = [...(this.#byWaitId.get(waitId) ?? [])];
    const own = waits.filter((wait) => confinedTo === null || wait.confinedTo === confinedTo);
    for (const wait of own) {
      if (wait.kind === "sender") this.#finishSend(wait, queue, refusal("cancelled"));
      else this.#finish(wait, receiveAnswer(wait.want, [], { cancelled: true }));
    }
    return own.length > 0;
  }

  /** Outside a turn: their caller is gone. They get no answer, and nothing more is done for them. */
  drop(...waits: Wait[]): void {
    const lanes = waits.flatMap((wait) =>
      wait.kind === "sender" ? [...wait.parcels].map(({ offer }) => offer.lane) : [],
    );
    for (const wait of waits) this.#remove(wait);
    if (lanes.length === 0 || this.size === 0) return;
    // Whoever stood behind a send may fit where it did not.
    this.#host.unattendedTurn(({ queue }) => {
      for (const lane of lanes) queue.stirred.add(lane);
    });
  }

  /** After the commit. */
  deliverAnswers(): void {
    const answered = this.#answered;
    this.#answered = [];
    this.pacer.endTurn();
    this.#fresh = [];
    for (const [wait, answer] of answered) wait.caller.reply(answer);
  }

  /** The queue was deleted, or a turn failed and all that it did is void. That turn's own caller gets its error. */
  endAll(why: "deleted" | "failed"): void {
    const waits = [...this.#open.keys(), ...this.#answered.map(([wait]) => wait)];
    this.#answered = [];
    for (const wait of waits) {
      if (wait.kind === "sender")
        refuseParcels(wait, refusal("queue_closed", "The queue was deleted during the wait."));
      this.#remove(wait);
      if (!this.#fresh.includes(wait)) this.#answered.push([wait, lastAnswer(wait, why)]);
    }
    this.senders.clear();
    this.deliverAnswers();
  }

  #serveReceiver(turn: Turn, receiver: Receiver): boolean {
    if (!receiver.caller.present()) return this.#remove(receiver);
    if (this.pacer.holds(receiver)) return false;
    const answer = tryReceive(turn, receiver, this.senders, true);
    return answer !== null && this.#finish(receiver, answer);
  }

  #serveAll(): void {
    if (this.size === 0) return;
    this.#host.unattendedTurn(({ queue }) => {
      queue.stirredAll = true;
    });
  }

  /** A receive gets what there is, and a send its refusal. */
  #timeUp(wait: Wait): void {
    this.#host.unattendedTurn((turn) => {
      if (wait.kind === "sender") this.#finishSend(wait, turn.queue);
      else if (!this.#open.has(wait) || !wait.caller.present()) this.#remove(wait);
      else this.#finish(wait, tryReceive(turn, wait, this.senders, false) as Answer);
    });
  }

  #finishSend(sender: Sender, queue: Queue, instead?: Refusal): void {
    // One that only stood in line for a turn is answered by its handler.
    if (!this.#open.has(sender)) return;
    if (instead !== undefined) refuseParcels(sender, instead);
    countRefusals(queue, sender.verdicts);
    this.#host.unsaved = true;
    for (const { offer } of sender.parcels) queue.stirred.add(offer.lane);
    this.#finish(sender, sendAnswer(sender));
  }

  #remove(wait: Wait): true {
    if (!this.#open.has(wait)) return true;
    this.#open.get(wait)?.();
    this.#open.delete(wait);
    this.#bytes -= bytesHeld(wait);
    if (wait.kind === "receiver") this.#receivers.remove(wait);
    else for (const parcel of [...wait.parcels]) this.senders.remove(parcel);
    const namesakes = this.#byWaitId.get(wait.waitId ?? "");
    if (namesakes?.delete(wait) && namesakes.size === 0) this.#byWaitId.delete(wait.waitId ?? "");
    return true;
  }

  #finish(wait: Wait, answer: Answer): true {
    this.#answered.push([wait, answer]);
    this.pacer.count(answer);
    return this.#remove(wait);
  }
}
