import type { Answer } from "../../protocol/answer.ts";
import type { SetTimer } from "../alarm.ts";
import type { Receiver } from "./wait.ts";

/** A turn holds all its replies until it commits. Past this, the other receives are served once those have left. */
const TURN_REPLY_CHARS = 4 * 1024 * 1024;
const REPLIES_LEAVE_MS = 20;
/** Consumers stop together. Without a pause a message would go from one closing socket to the next, until it died. */
const SOCKETS_CLOSE_MS = 250;

/** Holds back, for a moment, waiting receives that could be served now. */
export class Pacer {
  readonly #setTimer: SetTimer;
  readonly #resume: () => void;
  readonly #pauses = new Set<"replies" | "sockets">();
  #replyChars = 0;

  /** `resume` is called as each pause ends. */
  constructor(setTimer: SetTimer, resume: () => void) {
    this.#setTimer = setTimer;
    this.#resume = resume;
  }

  get isHolding(): boolean {
    return this.#pauses.size > 0;
  }

  holds({ caller }: Receiver): boolean {
    if (this.#replyChars < TURN_REPLY_CHARS) return caller.holder !== null && this.#pauses.has("sockets");
    this.#pause("replies", REPLIES_LEAVE_MS);
    return true;
  }

  count(answer: Answer): void {
    this.#replyChars += answer.json?.length ?? 0;
  }

  endTurn(): void {
    this.#replyChars = 0;
  }

  /** A socket has closed, and its leases are about to lapse. */
  pauseSockets(): void {
    this.#pause("sockets", SOCKETS_CLOSE_MS);
  }

  #pause(why: "replies" | "sockets", ms: number): void {
    if (this.#pauses.has(why)) return;
    this.#pauses.add(why);
    this.#setTimer(ms, () => {
      this.#pauses.delete(why);
      this.#resume();
    });
  }
}
