import type { Variables } from "../protocol/env.ts";
import { createLog, type Log } from "../protocol/log.ts";
import type { SetTimer } from "./alarm.ts";
import { IndexBudget, ISOLATE_INDEX_BYTES } from "./index-budget.ts";
import type { Storage } from "./store/sql.ts";

/** All that a host needs of the world, so that a simulation can stand in for it. */
export interface Platform {
  name: string;
  storage: Storage;
  budget: IndexBudget;
  log: Log;
  now(): number;
  /** Twenty random hexadecimal digits. */
  randomId(): string;
  setAlarm(at: number): void;
  setTimer: SetTimer;
  /** Frees all of the object's storage, and its alarm. */
  vacate(): Promise<void>;
  /** Whether the socket with this id is still open. */
  isOpen(holder: string): boolean;
}

/** At module scope, so that all the queues of an isolate share it. */
const budget = new IndexBudget(ISOLATE_INDEX_BYTES);

/** The real world: the only place where a queue's object meets the clock, randomness and timers. */
export function platformOf(ctx: DurableObjectState, env: Variables, isOpen: Platform["isOpen"]): Platform {
  return {
    name: ctx.id.name as string,
    storage: ctx.storage,
    budget,
    log: createLog(env.LOG_LEVEL),
    isOpen,
    now: () => Date.now(),
    randomId() {
      // These digits of a UUID are all random.
      const uuid = crypto.randomUUID();
      return uuid.slice(0, 8) + uuid.slice(24);
    },
    setAlarm: (at) => void ctx.storage.setAlarm(at),
    setTimer(ms, fire) {
      const timer = setTimeout(fire, ms);
      return () => clearTimeout(timer);
    },
    vacate: () => ctx.storage.deleteAll(),
  };
}
