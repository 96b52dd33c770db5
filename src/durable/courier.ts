import type { Outcome } from "../protocol/batch.ts";
import { LIMITS } from "../protocol/limits.ts";
import { utf8Length } from "../protocol/names.ts";
import type { Target } from "../protocol/settings.ts";
import type { Entry } from "../queues/entry.ts";
import { finishTry } from "../queues/push/finish.ts";
import { startTry, type Try } from "../queues/push/start.ts";
import type { Batch, BatchMessage } from "./dispatch/dispatcher.ts";
import type { Host, Turn } from "./host.ts";
import { renderMessage } from "./render.ts";
import { Unreadable } from "./store/schema.ts";

/** No batch starts while so many bytes are out, since each is in memory several times over. */
const BYTES_UNDER_WAY = 8 * 1024 * 1024;

/** It never rejects, and settles within a minute. */
export type Dispatch = (batch: Batch, target: Target) => Promise<Outcome>;

/** Carries batches to their targets, for one alarm run. */
export class Courier {
  readonly #host: Host;
  readonly #dispatch: Dispatch;
  #out = 0;
  #bytes = 0;

  constructor(host: Host, dispatch: Dispatch) {
    this.#host = host;
    this.#dispatch = dispatch;
  }

  get hasRoom(): boolean {
    return this.#out < LIMITS.deliveryConcurrency && this.#bytes < BYTES_UNDER_WAY;
  }

  /** Commits the next try that is due, and then makes it. The promise is for its outcome being committed too. */
  startNext(): Promise<void> | null {
    const host = this.#host;
    const started = host.turn((turn) => {
      const attempt = startTry(turn.queue, host.underWay);
      return attempt && { ...attempt, epoch: turn.queue.head.epoch, send: this.#prepare(turn, attempt) };
    });
    return started && this.#carry(started, started.epoch, started.send);
  }

  async #carry({ batch, entries }: Try, epoch: string, send: () => Promise<Outcome>): Promise<void> {
    const host = this.#host;
    const keys = entries.map((entry) => entry.key);
    const bytes = entries.reduce((sum, entry) => sum + entry.size, 0);
    const { underWay } = host;
    underWay.add(batch.key);
    this.#out++;
    this.#bytes += bytes;
    const outcome = await send();
    this.#out--;
    this.#bytes -= bytes;
    underWay.delete(batch.key);

    const fields = { queue: host.platform.name, target: batch.target, messages: keys.length };
    if (outcome.status === "ok") host.platform.log.debug("batch_delivered", fields);
    else host.platform.log.warn("batch_failed", { ...fields, status: outcome.status, error: outcome.error });
    if (!host.exists) return;
    host.turn(({ queue }) => {
      // The queue may have been deleted and made anew meanwhile.
      if (queue.head.epoch === epoch) finishTry(queue, batch.key, keys, outcome);
    });
  }

  #prepare(turn: Turn, { id, batch, entries }: Try): () => Promise<Outcome> {
    const { targets } = turn.queue.settings;
    const target = Object.hasOwn(targets, batch.target) ? targets[batch.target] : undefined;
    if (target === undefined) {
      return async () => ({ status: "failed", error: `The target "${batch.target}" is no longer in the settings.` });
    }
    try {
      const messages = entries.map((entry) => toBatchMessage(turn, entry));
      return () => this.#dispatch({ id, type: batch.type, queue: this.#host.platform.name, messages }, target);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      // As the target's last error it reaches the operator, and it spends no attempt.
      return async () => ({ status: "away", error: error.message });
    }
  }
}

function toBatchMessage(turn: Turn, entry: Entry): BatchMessage {
  const content = turn.store.content(turn.queue, entry);
  const { id, bytes, attempts, sentAt } = entry;
  const { binary, severity, hops } = content;
  return {
    id,
    lane: entry.lane.name,
    severity,
    bytes,
    attempts,
    sentAt,
    headers: JSON.parse(content.headers),
    body: { json: content.body, binary, bytes, jsonBytes: entry.size - utf8Length(content.headers) },
    json: renderMessage(turn, entry, false, content),
    key: `${turn.queue.head.epoch}-${entry.key}`,
    hops,
  };
}
