import { ApiError } from "../protocol/errors.ts";
import { nextPush } from "../queues/push/plan.ts";
import { newHead, Queue } from "../queues/queue.ts";
import { lapseLeases } from "../queues/settle.ts";
import { advance, nextWakeAt } from "../queues/time.ts";
import { Alarm } from "./alarm.ts";
import { indexBytes, type Resident } from "./index-budget.ts";
import type { Platform } from "./platform.ts";
import { repair } from "./store/repair.ts";
import { Unreadable } from "./store/schema.ts";
import { Sql } from "./store/sql.ts";
import { Store } from "./store/store.ts";
import { wake } from "./store/wake.ts";
import { Waiters } from "./waiting/waiters.ts";

/** A queue at the present moment, and where its bodies are. */
export interface Turn {
  queue: Queue;
  store: Store;
  /** How many messages expired on the way to this moment. */
  expired: number;
}

/** How long the directory may be left behind. */
export const REPORT_DELAY_MS = 4000;
/** With nobody to tell, deadlines within this span share an alarm. Calls meet them exactly in any case. */
const UNATTENDED_STEP_MS = 1000;

/** Holds a queue's index in memory, and keeps it from ever running ahead of storage. */
export class Host implements Resident {
  readonly platform: Platform;
  readonly alarm: Alarm;
  readonly waiters: Waiters = new Waiters(this);
  /** Keys of the batches that are out with a dispatcher. */
  underWay = new Set<number>();
  /** False while no further batch could start, however due. */
  canPush = true;
  reportAt = Infinity;
  /** Counters have moved that no commit has saved yet. */
  unsaved = false;
  readonly #sql: Sql;
  readonly #self = new WeakRef(this);
  #loaded: Pick<Turn, "queue" | "store"> | null = null;
  #givingWay: Promise<void> | null = null;

  constructor(platform: Platform) {
    this.platform = platform;
    this.#sql = new Sql(platform.storage);
    this.alarm = new Alarm((at) => {
      this.#sql.meter.rowsWritten++;
      platform.setAlarm(at);
    }, platform.setTimer);
  }

  get exists(): boolean {
    return this.#loaded !== null || new Store(this.#sql).exists();
  }

  /**
   * The one way to touch the queue: bring it up to now, do `work`, serve those who wait, and commit it all at once.
   * `work` may throw an `ApiError` before it has changed anything. Any other throw undoes the whole turn.
   */
  turn<Result>(work: (turn: Turn) => Result): Result {
    let outcome: { result: Result } | { refusal: ApiError };
    try {
      const turn = this.#begin();
      try {
        outcome = { result: work(turn) };
      } catch (error) {
        if (!(error instanceof ApiError) || error instanceof Unreadable) throw error;
        outcome = { refusal: error };
      }
      this.#end(turn);
    } catch (error) {
      throw this.#undo(error);
    }
    this.waiters.deliverAnswers();
    if ("refusal" in outcome) throw outcome.refusal;
    return outcome.result;
  }

  /** A turn with no caller to hear of its failure, which has in any case answered every wait. */
  unattendedTurn(work: (turn: Turn) => void): void {
    try {
      this.turn(work);
    } catch (error) {
      this.platform.log.error("turn_failed", { queue: this.platform.name, error });
    }
  }

  /** Stores a new queue once `prepare` has set it up. If that throws, nothing is stored. */
  create(prepare: (queue: Queue) => void): void {
    const queue = new Queue(newHead(this.#newEpoch(), this.platform.now()), {});
    prepare(queue);
    const store = new Store(this.#sql);
    Object.assign(this.#sql.meter, { rowsRead: 0, rowsWritten: 0 });
    this.#changeStorage(() => store.create(queue));
    this.#loaded = { queue, store };
  }

  /** It needs no index, so even an unreadable queue can be deleted. */
  destroy(): void {
    this.#changeStorage(() => new Store(this.#sql).destroy());
    // A new set, since a later queue of this name uses the same keys again.
    this.underWay = new Set();
    this.waiters.endAll("deleted");
  }

  repair(): { quarantined: number; lost: number } {
    const fresh = { epoch: this.#newEpoch(), now: this.platform.now() };
    return this.#changeStorage(() => repair(new Store(this.#sql), (bytes) => this.#reserve(bytes), fresh));
  }

  unload(): void {
    this.#loaded = null;
    this.platform.budget.release(this.#self);
  }

  /** Null, unless another queue of the isolate took this one's memory. Then events wait for it, and keep their order. */
  givingWay(): Promise<void> | null {
    const { budget, log, name, setTimer } = this.platform;
    if (this.#givingWay === null && budget.isDisplaced(this.#self)) {
      log.info("index_displaced", { queue: name });
      const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimer(ms, resolve));
      this.#givingWay = budget.giveWay(this.#self, sleep).finally(() => {
        this.#givingWay = null;
      });
    }
    return this.#givingWay;
  }

  /** When the alarm is next needed; Infinity for an idle queue. */
  nextAlarmAt(queue: Queue): number {
    const attended = this.waiters.size > 0 || Object.keys(queue.settings.targets).length > 0;
    const pushes = queue.settings.delivery !== null && !queue.head.paused;
    const at = nextWakeAt(queue, this.waiters.size > 0 || pushes);
    const wakeAt = attended ? at : Math.ceil(at / UNATTENDED_STEP_MS) * UNATTENDED_STEP_MS;
    const pushAt = this.canPush ? nextPush(queue, this.underWay)?.at : undefined;
    return Math.min(wakeAt, pushAt ?? Infinity, this.reportAt);
  }

  #begin(): Turn {
    const waking = this.#loaded === null;
    this.#loaded ??= this.#wake();
    const { queue, store } = this.#loaded;
    const expiredBefore = queue.stats.expired;
    advance(queue, this.platform.now());
    // A restart ends sockets without a word.
    for (const holder of waking ? [...queue.holdings.leasesByHolder.keys()] : []) {
      if (!this.platform.isOpen(holder)) lapseLeases(queue, holder);
    }
    const turn = { queue, store, expired: queue.stats.expired - expiredBefore };
    queue.stirredAll ||= waking;
    this.waiters.serve(turn);
    return turn;
  }

  #end(turn: Turn): void {
    const { queue, store } = turn;
    this.waiters.serve(turn);
    const changed = !queue.changes.empty;
    if (changed || this.unsaved) this.reportAt = Math.min(this.reportAt, queue.now + REPORT_DELAY_MS);
    this.alarm.want(this.nextAlarmAt(queue), queue.now);
    if (changed) {
      this.#storing(() => store.commit(queue));
      this.unsaved = false;
    }
    this.#reserve(indexBytes(queue));
  }

  #wake(): Pick<Turn, "queue" | "store"> {
    const store = new Store(this.#sql);
    if (!store.exists()) throw queueNotFound(this.platform.name);
    return { store, queue: wake(store, (bytes) => this.#reserve(bytes)) };
  }

  #newEpoch(): string {
    return this.platform.randomId().slice(0, 14);
  }

  #reserve(bytes: number): void {
    this.platform.budget.claim(this.#self, bytes);
  }

  /** The alarm comes first: if the caller's own report is cut short, it tells the directory. */
  #changeStorage<Result>(change: () => Result): Result {
    const now = this.platform.now();
    this.reportAt = Math.min(this.reportAt, now + REPORT_DELAY_MS);
    this.alarm.want(this.reportAt, now);
    this.unload();
    return this.#storing(change);
  }

  #storing<Result>(write: () => Result): Result {
    try {
      return write();
    } catch (error) {
      if (error instanceof ApiError) throw error;
      this.platform.log.error("commit_failed", { queue: this.platform.name, error });
      throw new ApiError("unavailable", "The change could not be stored, and had no effect. Try again.");
    }
  }

  #undo(error: unknown): unknown {
    this.unload();
    this.waiters.endAll("failed");
    if (error instanceof Unreadable) {
      this.platform.log.error("page_unreadable", { queue: this.platform.name, table: error.table, id: error.id });
    }
    return error;
  }
}

export function queueNotFound(name: string): ApiError {
  return new ApiError("queue_not_found", `There is no queue "${name}". Create it with PUT /v1/queues/${name}.`);
}
