import type { Log } from "../protocol/log.ts";
import type { SetTimer } from "./alarm.ts";
import type { IndexBudget } from "./index-budget.ts";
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
