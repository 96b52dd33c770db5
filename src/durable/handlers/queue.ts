import { type Answer, answer } from "../../protocol/answer.ts";
import type { Call } from "../../protocol/call.ts";
import { ApiError } from "../../protocol/errors.ts";
import { confine, isAdmin } from "../../protocol/grant.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { utf8Length } from "../../protocol/names.ts";
import { validate } from "../../protocol/read/index.ts";
import type { View } from "../../protocol/replies.ts";
import { type GivenSettings, settingsSchema } from "../../protocol/settings-schema.ts";
import { configure, setFlag } from "../../queues/configure.ts";
import { purge } from "../../queues/purge.ts";
import { flush } from "../../queues/push/plan.ts";
import type { Queue } from "../../queues/queue.ts";
import { redrive } from "../../queues/redrive.ts";
import { viewOf } from "../../queues/views.ts";
import { checkTargets, showTargets } from "../dispatch/targets.ts";
import type { Context, Handlers } from "./context.ts";
import { mergePatch, withoutNulls } from "./patch.ts";

type Flags = "pause" | "resume" | "close" | "reopen";
type Names = "putQueue" | "patchQueue" | "getQueue" | Flags | "shutdown" | "purge" | "prune" | "redrive" | "flush";

export const queueHandlers: Handlers<Names> = {
  putQueue(context, given) {
    if (context.call.createOnly) {
      const message = `The queue "${context.call.queue}" exists. Leave out If-None-Match to replace its settings.`;
      throw new ApiError("queue_exists", message);
    }
    applySettings(context.queue, context.call, given);
    return viewAnswer(context);
  },

  patchQueue(context, patch) {
    const { queue, call } = context;
    // Merged onto the redacted targets, so that no secret follows a changed URL unseen.
    const base = { ...queue.given, targets: showTargets(queue.settings.targets, true) };
    applySettings(queue, call, validate(settingsSchema, mergePatch(base, patch)));
    return viewAnswer(context);
  },

  getQueue: (context) => viewAnswer(context),
  pause: (context) => flag(context, "paused", true),
  resume: (context) => flag(context, "paused", false),
  close: (context) => flag(context, "closed", true),
  reopen: (context) => flag(context, "closed", false),

  shutdown({ queue }) {
    setFlag(queue, "closed", true);
    return answer({ removed: purge(queue, null, null) });
  },

  purge: ({ queue, call }, { state, lane }) =>
    answer({ removed: purge(queue, state ?? null, confine(call.grant, lane)) }),
  prune: ({ expired }) => answer({ expired }),
  redrive: ({ queue, call }, { ids, lane }) =>
    answer({ redriven: redrive(queue, confine(call.grant, lane), ids ?? null) }),
  flush: ({ queue }) => answer({ flushed: flush(queue) }),
};

export function applySettings(queue: Queue, call: Call, given: GivenSettings): void {
  const targets = checkTargets(given.targets ?? {}, queue.settings.targets, call);
  const settings = withoutNulls({ ...given, targets });
  if (utf8Length(JSON.stringify(settings)) > LIMITS.settingsBytes) {
    const message = `Settings may take up to ${LIMITS.settingsBytes} bytes. Shorten the targets' configs.`;
    throw new ApiError("too_large", message, "targets");
  }
  configure(queue, settings);
}

export function viewAnswer(context: Context, status = 200): Answer {
  const { host, queue, store, call } = context;
  // The view should show the waiters that this call has just released as gone.
  host.waiters.serve(context);
  store.countReads(queue);
  const view: View = { name: call.queue, ...viewOf(queue), waiting: host.waiters.counts };
  view.settings = { ...view.settings, targets: showTargets(view.settings.targets, isAdmin(call.grant)) };
  return answer(view, status);
}

function flag(context: Context, name: "closed" | "paused", value: boolean): Answer {
  setFlag(context.queue, name, value);
  return viewAnswer(context);
}
