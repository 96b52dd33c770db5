import { describe } from "../client/errors.ts";
import {
  type ExactBody,
  MillraceError,
  type MillraceErrorCode,
  type Queue,
  type SendListReply,
} from "../client/index.ts";
import { EXIT, exitCodeOf, LineFailure } from "./failure.ts";
import { counted, number } from "./format.ts";
import { note } from "./output.ts";
import { Schedule, type Scheduled } from "./schedule.ts";

export interface Item {
  line: number;
  message: Scheduled;
  json: string;
}

/** Sends lists, and keeps count of what became of their lines. */
export class Tally {
  readonly counts = { accepted: 0, duplicates: 0, dropped: 0, refused: 0 };
  /** The first line that is not dealt with; undefined while none is. */
  nextLine: number | undefined;
  /** A call failed, so nothing more may go. */
  stopped = false;
  readonly #queue: Queue<ExactBody>;
  readonly #waitMs: number | undefined;
  readonly #signal: AbortSignal;
  readonly #dropReasons = new Set<string | undefined>();
  readonly #schedule = new Schedule();
  #lastCall: Item[] = [];

  constructor(queue: Queue<ExactBody>, waitMs: number | undefined, signal: AbortSignal) {
    this.#queue = queue;
    this.#waitMs = waitMs;
    this.#signal = signal;
  }

  get summary(): string {
    const { accepted, duplicates, dropped, refused } = this.counts;
    const others = [
      duplicates > 0 && counted(duplicates, "duplicate"),
      dropped > 0 && `${number(dropped)} dropped (${[...this.#dropReasons].join(", ")})`,
      refused > 0 && `${number(refused)} refused`,
    ];
    return `${[`Sent ${counted(accepted, "message")} to ${this.#queue.name}`, ...others.filter(Boolean)].join("; ")}.`;
  }

  advice(error: unknown): string {
    const line = error instanceof LineFailure ? error.line : this.nextLine;
    if (exitCodeOf(error) !== EXIT.doubtful) return `To go on from there, add --from-line ${line}.`;
    const [first, last] = [this.#lastCall[0]?.line ?? 1, this.#lastCall.at(-1)?.line ?? 1];
    return `Lines ${first} to ${last} are in doubt. To send them again and go on, add --from-line ${first}.`;
  }

  async send(items: Item[]): Promise<void> {
    this.#lastCall = items;
    try {
      const messages = items.map((item) => item.message);
      const reply = await this.#schedule
        .send(messages, (timed) => this.#queue.sendBatch(timed, { waitMs: this.#waitMs, signal: this.#signal }))
        .catch((error) => this.#blame(items, error));
      const left = this.#count(items, reply);
      if (left.length > 0) await this.send(left);
    } catch (error) {
      this.stopped = true;
      throw error;
    }
  }

  /** A list with an invalid message stores nothing. Sends what comes before that one, and names its line. */
  async #blame(items: Item[], error: unknown): Promise<never> {
    const place = /messages\[(\d+)\]\.?/g;
    const at = Number(place.exec((error instanceof MillraceError && error.field) || "")?.[1]);
    const item = items[at];
    if (!item) throw error;
    if (at > 0) await this.send(items.slice(0, at));
    const message = describe(error)
      .replace(/ \(messages\[\d+\]\S*\)/, "")
      .replace(place, (path) => (path.endsWith(".") ? "" : "the message"));
    throw new LineFailure(item.line, message, error);
  }

  /** Returns the items that found no room, if it is worth waiting again because others did. */
  #count(items: Item[], { results, accepted }: SendListReply): Item[] {
    const left: Item[] = [];
    let why: MillraceError | undefined;
    for (const [at, { status, reason, message = String(reason) }] of results.entries()) {
      const item = items[at] as Item;
      if (status === "refused" && reason !== "too_large") {
        if (left.push(item) === 1) why = new MillraceError(reason as MillraceErrorCode, message);
        continue;
      }
      if (status === "refused") note(`Line ${item.line}: ${message}`, "warning");
      if (status === "dropped") this.#dropReasons.add(reason);
      this.counts[status === "duplicate" ? "duplicates" : status]++;
      if (left.length === 0) this.nextLine = item.line + 1;
    }
    if (!left[0]) return left;
    this.#signal.throwIfAborted();
    if (this.#waitMs && accepted > 0) return left;
    throw new LineFailure(left[0].line, why?.message ?? "", why);
  }
}
