import type { Answer } from "../../protocol/answer.ts";
import { canDraw, draw, reportDrainedLanes, unreportedLanes } from "../../queues/draw.ts";
import type { Turn } from "../host.ts";
import { renderMessage } from "../render.ts";
import { receiveAnswer } from "./answers.ts";
import type { Senders } from "./senders.ts";
import type { Receiver } from "./wait.ts";

/** Serves a receive or a take. While it is `patient` it may be told to wait, by null. */
export function tryReceive(turn: Turn, receiver: Receiver, senders: Senders, patient: boolean): Answer | null {
  const { queue } = turn;
  const { want, caller } = receiver;
  const rendezvous = queue.settings.capacity === 0;
  const hasNews = queue.drained || unreportedLanes(queue, want.lane).length > 0;
  // No more can come to a closed queue or lane, so there is no point in waiting for `min`.
  const closed = queue.head.closed || (want.lane !== null && queue.lanes.get(want.lane)?.closed);
  const waits = patient && !hasNews;
  if (waits && !rendezvous && !canDraw(queue, want, want.leasing, closed ? 1 : want.min)) return null;

  const messages: string[] = [];
  draw(queue, {
    lane: want.lane,
    end: want.end,
    max: want.max,
    lease: want.leasing
      ? { endsAt: queue.now + (want.leaseMs ?? queue.settings.leaseMs), holder: caller.holder }
      : null,
    each(entry) {
      messages.push(renderMessage(turn, entry, want.leasing));
      if (rendezvous) senders.stir(entry.lane.name);
    },
    supply: rendezvous ? (replyBytes) => senders.handOver(queue, want.lane, replyBytes) : undefined,
  });
  if (waits && messages.length === 0) return null;
  return receiveAnswer(want, messages, { drainedLanes: reportDrainedLanes(queue, want.lane), drained: queue.drained });
}
