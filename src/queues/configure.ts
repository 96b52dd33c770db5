import { ApiError, invalid } from "../protocol/errors.ts";
import { resolveSettings, type Settings } from "../protocol/settings.ts";
import type { GivenSettings } from "../protocol/settings-schema.ts";
import { startBurst } from "./burst.ts";
import { retarget } from "./push/batch.ts";
import type { Head, Queue } from "./queue.ts";

/** Replaces the settings, or throws and changes nothing. */
export function configure(queue: Queue, given: GivenSettings): void {
  const before = queue.settings;
  const settings = resolveSettings(given);
  checkSettings(settings);
  if (settings.unit !== before.unit && queue.length > 0) {
    throw new ApiError("conflict", "`unit` changes only while the queue is empty. Drain or purge it first.", "unit");
  }

  queue.given = given;
  queue.settings = settings;
  queue.changes.settings = true;
  queue.stirredAll = true;
  if (burstTerms(settings) !== burstTerms(before)) queue.head.burst = startBurst(settings, queue.length);
  for (const lane of queue.lanes.byName.toArray()) queue.lanes.reconfigure(lane);
  retarget(queue, before);
}

export function setFlag(queue: Queue, flag: keyof Pick<Head, "closed" | "paused">, value: boolean): void {
  if (queue.head[flag] === value) return;
  queue.head[flag] = value;
  queue.changes.head = true;
  queue.stirredAll = true;
}

export function checkTargetName(settings: Settings, name: string | null | undefined, field: string): void {
  if (name === null || name === undefined || Object.hasOwn(settings.targets, name)) return;
  throw invalid(field, `\`${field}\` names the target "${name}", which this queue lacks. Add it to \`targets\` first.`);
}

/** The rules that span several settings. */
function checkSettings(settings: Settings): void {
  const { burst, capacity, delivery, overflow } = settings;
  checkTargetName(settings, settings.onExpire, "onExpire");
  checkTargetName(settings, delivery?.target, "delivery.target");
  if (burst !== null) {
    if (!capacity) throw invalid("burst", "`burst` needs a `capacity` of at least 1, which is its hard limit.");
    if (overflow !== "reject") throw invalid("burst", '`burst` needs `overflow` to be "reject".');
    if ((burst.softQuota ?? 0) > capacity) {
      throw invalid("burst.softQuota", `\`burst.softQuota\` must be at most the \`capacity\`, ${capacity}.`);
    }
  }
  if (capacity === 0 && overflow !== "reject") throw notAtRendezvous("overflow", 'an `overflow` but "reject"');
  if (capacity === 0 && delivery !== null) throw notAtRendezvous("delivery", "`delivery`");
}

export function notAtRendezvous(field: string, what: string): ApiError {
  return invalid(field, `A queue with \`capacity\` 0 holds nothing, so it cannot have ${what}. Raise the capacity.`);
}

function burstTerms({ burst, capacity }: Settings): string {
  return burst === null ? "" : `${capacity} ${burst.softQuota ?? 0} ${burst.credit ?? 0}`;
}
