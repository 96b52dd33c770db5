import { Courier, type Dispatch } from "./courier.ts";
import { MAX_TIMEOUT_MS } from "./dispatch/dispatcher.ts";
import { type Host, REPORT_DELAY_MS } from "./host.ts";
import type { Reporter } from "./reporter.ts";

/** The platform ends a run after 15 minutes, and a batch may take one. */
const RUN_MS = 10 * 60_000;
/** The free plan allows a run 50 subrequests. The rest are for the reports that fall due during its last batch. */
const SUBREQUESTS = 50 - MAX_TIMEOUT_MS / REPORT_DELAY_MS - 2;
/** After a run that failed. The platform's own retries would stop at six. */
const RETRY_MS = 10_000;

/**
 * One run of the alarm: it meets what is due, pushes batches and tells the directory. While any of those is under
 * way it also does the work of the alarms that cannot fire, so a slow target delays nothing else. It never rejects.
 */
export async function runAlarm(host: Host, reporter: Reporter, dispatch: Dispatch): Promise<void> {
  const { alarm, platform } = host;
  const courier = new Courier(host, dispatch);
  const stopAt = platform.now() + RUN_MS;
  let started = 0;
  let pending = 0;
  let failed = false;

  const fail = (error: unknown): void => {
    failed = true;
    platform.log.error("alarm_failed", { queue: platform.name, error });
  };
  const track = (task: Promise<void>): void => {
    started++;
    pending++;
    void task.catch(fail).finally(() => {
      pending--;
      alarm.poke();
    });
  };
  const mayPush = (): boolean => courier.hasRoom && started < SUBREQUESTS && platform.now() < stopAt;

  /** Starts all that is due, and returns when more will be. */
  const step = (): number => {
    if (reporter.isDue(platform.now())) track(reporter.report());
    if (!host.exists) return host.reportAt;
    while (mayPush()) {
      const delivery = courier.startNext();
      if (delivery === null) break;
      track(delivery);
    }
    // Once nothing is pending the run ends, and the next begins with fresh limits.
    host.canPush = mayPush() || pending === 0;
    return host.nextAlarmAt(host.turn((turn) => turn.queue));
  };

  alarm.beginRun();
  let nextAt = Infinity;
  for (let first = true; ; first = false) {
    try {
      if (first && host.exists) host.turn(({ queue }) => queue.stats.requests++);
      if (!failed) nextAt = step();
    } catch (error) {
      fail(error);
    }
    if (pending === 0) break;
    await alarm.sleep(failed ? Infinity : nextAt, platform.now());
  }
  host.canPush = true;
  alarm.endRun(failed ? platform.now() + RETRY_MS : nextAt, platform.now());
}
