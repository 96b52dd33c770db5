import { ApiError } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { GivenLaneSettings } from "../../protocol/settings-schema.ts";
import { discard } from "../purge.ts";
import type { Queue } from "../queue.ts";
import type { Lane } from "./lane.ts";

export const TOO_MANY_LANES = `The queue has ${LIMITS.lanes} lanes, which is its limit. Drain or delete some.`;

export function requireLane(queue: Queue, name: string): Lane {
  const lane = queue.lanes.get(name);
  if (lane !== undefined) return lane;
  throw new ApiError("lane_not_found", `There is no lane ${JSON.stringify(name)}. Send to it, or declare it with PUT.`);
}

export function configureLane(queue: Queue, name: string, own: GivenLaneSettings): Lane {
  return declare(queue, name, { own });
}

export function closeLane(queue: Queue, name: string): Lane {
  return declare(queue, name, { closed: true });
}

export function reopenLane(queue: Queue, name: string): Lane {
  const lane = requireLane(queue, name);
  return lane.closed ? declare(queue, name, { closed: false }) : lane;
}

export function release(queue: Queue, name: string, amount: number): Lane {
  if (amount < 0) return declare(queue, name, { flowEnded: true, allowance: 0 });
  const lane = queue.lanes.get(name);
  if (!(lane?.metered ?? queue.lanes.defaults.flowControl)) {
    const remedy = lane?.flowEnded ? "A negative release ended it for good." : "Set its `flowControl` first.";
    throw new ApiError("flow_control_off", `The lane ${JSON.stringify(name)} has no flow control. ${remedy}`);
  }
  return declare(queue, name, { allowance: Math.min((lane?.allowance ?? 0) + amount, Number.MAX_SAFE_INTEGER) });
}

export function deleteLane(queue: Queue, name: string): void {
  // Declared while it is emptied, so that it is forgotten once, at the end.
  const lane = declare(queue, requireLane(queue, name).name, { closed: false, debt: null });
  discard(queue, { lane: name, state: null });
  lane.own = null;
  queue.lanes.refresh(lane);
}

type Fields = Partial<Pick<Lane, "own" | "closed" | "allowance" | "flowEnded" | "debt">>;

function declare(queue: Queue, name: string, fields: Fields): Lane {
  const { lanes } = queue;
  if (lanes.get(name) === undefined && lanes.size >= LIMITS.lanes) throw new ApiError("queue_full", TOO_MANY_LANES);
  const lane = lanes.obtain(name);
  lane.own ??= {};
  Object.assign(lane, fields);
  queue.changes.save(lane);
  lanes.reconfigure(lane);
  return lane;
}
