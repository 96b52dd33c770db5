import { type Answer, answer, NO_CONTENT } from "../../protocol/answer.ts";
import { ApiError } from "../../protocol/errors.ts";
import { confine } from "../../protocol/grant.ts";
import { validate } from "../../protocol/read/index.ts";
import { type GivenLaneSettings, laneSettingsSchema } from "../../protocol/settings-schema.ts";
import { closeLane, configureLane, deleteLane, release, reopenLane, requireLane } from "../../queues/lanes/control.ts";
import type { Lane } from "../../queues/lanes/lane.ts";
import { discard } from "../../queues/purge.ts";
import { laneViewOf } from "../../queues/views.ts";
import type { Context, Handlers } from "./context.ts";
import { decodeCursor, encodeCursor, laneCursor } from "./cursor.ts";
import { mergePatch, withoutNulls } from "./patch.ts";

type Names = "listLanes" | "release" | `${"get" | "put" | "patch" | "delete" | "close" | "reopen" | "shutdown"}Lane`;

export const laneHandlers: Handlers<Names> = {
  listLanes({ queue, call: { grant } }, input) {
    const limit = input.limit ?? 100;
    const after = decodeCursor(input.cursor, laneCursor) ?? "";
    const own = grant.lane === null ? undefined : queue.lanes.get(grant.lane);
    const visible =
      grant.lane === null ? queue.lanes.byName.ascend((lane) => lane.name > after) : (own ? [own] : []).values();
    const found = visible.take(limit + 1).toArray();
    const lanes = found.slice(0, limit).map((lane) => laneViewOf(queue, lane));
    return answer({ lanes, cursor: encodeCursor(found.length > limit ? lanes.at(-1)?.name : null) });
  },

  getLane: (context) => show(context, requireLane(context.queue, nameOf(context))),

  putLane(context, given) {
    if (context.call.createOnly && ownSettings(context) !== null) {
      const message = "The lane is already declared. Leave out If-None-Match to replace its settings.";
      throw new ApiError("lane_exists", message);
    }
    return declare(context, given);
  },

  patchLane: (context, patch) =>
    declare(context, validate(laneSettingsSchema, mergePatch(ownSettings(context), patch))),
  release: (context, { amount }) => show(context, release(context.queue, nameOf(context), amount)),
  closeLane: (context) => show(context, closeLane(context.queue, nameOf(context))),
  reopenLane: (context) => show(context, reopenLane(context.queue, nameOf(context))),

  shutdownLane(context) {
    const { queue } = context;
    const lane = closeLane(queue, nameOf(context));
    const removed = discard(queue, { lane: lane.name, state: null });
    return answer({ ...laneViewOf(queue, lane), removed });
  },

  deleteLane(context) {
    deleteLane(context.queue, nameOf(context));
    return NO_CONTENT;
  },
};

function nameOf({ call }: Context): string {
  return confine(call.grant, call.subject) as string;
}

function ownSettings(context: Context): GivenLaneSettings | null {
  return context.queue.lanes.get(nameOf(context))?.own ?? null;
}

function declare(context: Context, given: GivenLaneSettings): Answer {
  const status = ownSettings(context) === null ? 201 : 200;
  return show(context, configureLane(context.queue, nameOf(context), withoutNulls(given)), status);
}

function show({ queue }: Context, lane: Lane, status = 200): Answer {
  return answer(laneViewOf(queue, lane), status);
}
