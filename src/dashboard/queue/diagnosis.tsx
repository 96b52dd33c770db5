import type { VNode } from "preact";
import type { Settings } from "../../client/index.ts";
import { BlockedLanes } from "../lanes/blocked.tsx";
import type { Flow } from "../lib/flow.ts";
import { count, duration, plural } from "../lib/format.ts";
import { messagesLink, queueLink } from "../lib/route.ts";
import { Notice } from "../ui/notice.tsx";
import { Time } from "../ui/time.tsx";
import { CommandButton } from "./command-button.tsx";
import type { LiveProps } from "./live.ts";

/** A backlog this old, with no consumer in sight, is worth a word. */
const NEGLECTED_MS = 60_000;

const WHEN_FULL: Record<Settings["overflow"], string> = {
  reject: "New messages are refused, or wait for room.",
  drop: "New messages are dropped.",
  evict: "Each new message evicts the oldest.",
  clear: "The next message clears a lane's backlog.",
};

/** Why the queue is stuck, if it is, and what to do about it. The most urgent comes first. */
export function Diagnosis({ live, flow }: LiveProps & { flow: Flow | null }): VNode {
  const { name, settings, counts, paused, oldestAgeMs, ...view } = live.view;
  const failing = Object.entries(view.targets).filter(([, target]) => target.failing);
  const consumed = settings.delivery !== null || counts.leased > 0 || view.waiting.receivers > 0 || flow?.out !== 0;
  const neglected = !consumed && !paused && counts.ready > 0 && (oldestAgeMs ?? 0) > NEGLECTED_MS;
  const toSettings = (
    <a class="button" href={queueLink(name, "settings")}>
      See settings
    </a>
  );
  return (
    <section class="notices" aria-label="What needs attention">
      {failing.map(([target, { lastError, nextTryAt }]) => (
        <Notice key={target} tone="bad" title={`Delivery to ${target} is failing.`} action={toSettings}>
          {nextTryAt !== null && !paused && (
            <>
              Next try <Time at={Math.max(nextTryAt, Date.now())} />.{" "}
            </>
          )}
          <code>{lastError}</code>
        </Notice>
      ))}
      {paused && (
        <Notice tone="warn" icon="pause" title="Paused." action={<CommandButton live={live} command="resume" />}>
          Nothing is received or pushed. Sends and expiry go on.
        </Notice>
      )}
      {view.full && settings.capacity !== 0 && (
        <Notice tone="warn" icon="full" title={`Full at ${count(view.length)}.`} action={toSettings}>
          {WHEN_FULL[settings.overflow]}
        </Notice>
      )}
      {!view.full && view.burst && view.burst.credit < 1 && view.length >= view.burst.softQuota && (
        <Notice tone="warn" icon="full" title="Out of burst credit.">
          Sends are refused until messages leave.
        </Notice>
      )}
      {counts.dead > 0 && (
        <Notice
          tone="bad"
          icon="stop"
          title={`${plural(counts.dead, "dead message")}.`}
          action={
            <a class="button" href={messagesLink(name, { state: "dead", lane: null })}>
              See why
            </a>
          }
        >
          A dead message is not delivered again unless it is redriven.
        </Notice>
      )}
      {counts.ready > 0 && <BlockedLanes live={live} />}
      {neglected && (
        <Notice tone="warn" title="Nothing is receiving.">
          The oldest message has waited {duration(oldestAgeMs)}, and no receiver is waiting. Check your consumers.
        </Notice>
      )}
      {settings.discard && (
        <Notice tone="warn" title="Discarding." action={toSettings}>
          Every message is taken and dropped.
        </Notice>
      )}
      {view.closed && (
        <Notice tone="plain" icon="lock" title="Closed." action={<CommandButton live={live} command="reopen" />}>
          Sends are refused. {view.empty ? "It has drained." : "What it holds still drains."}
        </Notice>
      )}
    </section>
  );
}
