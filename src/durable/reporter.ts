import type { Summary } from "../protocol/replies.ts";
import { figuresOf } from "../queues/views.ts";
import type { Host } from "./host.ts";

/** After a report that failed. */
const RETRY_MS = 15_000;

export interface Directory {
  report(summary: Summary): Promise<void>;
  remove(name: string): Promise<void>;
}

/** Keeps the directory's idea of this queue true: its summary, or that there is no such queue. */
export class Reporter {
  readonly #host: Host;
  readonly #directory: () => Directory;
  #last: Promise<void> = Promise.resolve();
  /** A woken object cannot know whether its alarm was set for a report, so its first run makes one. */
  #reported = false;

  constructor(host: Host, directory: () => Directory) {
    this.#host = host;
    this.#directory = directory;
  }

  isDue(now: number): boolean {
    return !this.#reported || this.#host.reportAt <= now;
  }

  /** Reports go one at a time, each with the truth as it is then, so none overtakes a later one. It never rejects. */
  report(): Promise<void> {
    this.#reported = true;
    this.#host.reportAt = Infinity;
    this.#last = this.#last.then(() => this.#tell()).catch((error) => this.#retryLater(error));
    return this.#last;
  }

  async #tell(): Promise<void> {
    const host = this.#host;
    if (host.exists) return this.#directory().report(this.#summary());
    await this.#directory().remove(host.platform.name);
    if (host.exists) return;
    host.alarm.restore(null);
    await host.platform.vacate();
  }

  #summary(): Summary {
    const host = this.#host;
    const { queue, store } = host.turn((turn) => {
      turn.queue.changes.head ||= host.unsaved;
      return turn;
    });
    // What that turn committed is in this report.
    host.reportAt = Infinity;
    store.countReads(queue);
    return { name: host.platform.name, ...structuredClone(figuresOf(queue)), asOfAt: queue.now };
  }

  #retryLater(error: unknown): void {
    const { alarm, platform } = this.#host;
    platform.log.warn("report_failed", { queue: platform.name, error });
    this.#host.reportAt = platform.now() + RETRY_MS;
    alarm.want(this.#host.reportAt, platform.now());
  }
}
