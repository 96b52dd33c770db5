/**
 * Judges a crash run by what its clients saw, and by nothing else. A history holds:
 *
 * - `kills`: how many there were. `orderedLanes`: the names of the lanes that promise order.
 * - `sends`: `{ id, lane, body, outcome }`, in the order that each lane's one producer made them.
 * - `receives`: `{ startedAt, endedAt, messages }`, for those that were answered.
 * - `settles`: `{ op, receipt, outcome, startedAt, endedAt }`, for acks and nacks.
 * - `changes`: `{ queue, op, outcome }`, for queues that were created and deleted.
 * - `queues`: `{ queue, exists, listed }`, as they were found in the end.
 * - `surprises`: answers that no working server gives.
 *
 * An outcome is "unknown" if the call was cut short, and then it may or may not have taken effect.
 * The run ends by draining the queue. The answer is a list of `{ rule, detail }`, empty if all is well.
 */
export function judge(history) {
  const messages = collate(history);
  return Object.entries(RULES).flatMap(([rule, breaches]) =>
    [...breaches(history, messages)].map((detail) => ({ rule, detail })),
  );
}

/** Each sent message by its id, with its deliveries, each of which has the ack or nack that may have settled it. */
function collate({ sends, receives, settles }) {
  const effective = settles.filter(({ outcome }) => outcome !== "stale");
  const byReceipt = new Map(effective.map((settle) => [settle.receipt, settle]));
  const messages = new Map(sends.map((send, place) => [send.id, { ...send, place, deliveries: [] }]));
  for (const { startedAt, endedAt, messages: delivered } of receives) {
    for (const delivery of delivered) {
      const settle = byReceipt.get(delivery.receipt);
      messages.get(delivery.id)?.deliveries.push({ ...delivery, startedAt, endedAt, settle });
    }
  }
  for (const message of messages.values()) {
    message.deliveries.sort((a, b) => a.attempts - b.attempts);
    const acks = message.deliveries.filter(({ settle }) => settle?.op === "ack");
    /** The soonest that it can rightly have left the queue. */
    message.goneAt = Math.min(...acks.map(({ settle }) => settle.startedAt));
    message.entered = message.outcome === "accepted" || message.deliveries.length > 0;
  }
  return messages;
}

const RULES = {
  *"something happened"({ kills, sends, settles, changes }) {
    if (kills === 0) yield "The server was never killed.";
    if (!sends.some(({ outcome }) => outcome === "accepted")) yield "No message was accepted.";
    if (!settles.some(({ op, outcome }) => op === "ack" && outcome === "ok")) yield "No ack was confirmed.";
    if (changes.length === 0) yield "No queue was created.";
  },

  "every answer makes sense": ({ surprises }) => surprises,

  *"nothing accepted is lost"(_, messages) {
    for (const { id, entered, goneAt } of messages.values()) {
      if (entered && goneAt === Infinity) yield `${id} was in the queue, and nobody acked it.`;
    }
  },

  *"nothing refused is delivered"(_, messages) {
    for (const { id, outcome, deliveries } of messages.values()) {
      if (outcome === "refused" && deliveries.length > 0) yield `${id} was refused, and then delivered.`;
    }
  },

  *"nothing corrupt is delivered"(_, messages) {
    for (const { id, lane, body, deliveries } of messages.values()) {
      if (deliveries.some((got) => got.body !== body || got.lane !== lane)) yield `${id} is not as it was sent.`;
    }
  },

  *"nothing invented is delivered"({ receives }, messages) {
    for (const { id } of receives.flatMap((receive) => receive.messages)) {
      if (!messages.has(id)) yield `${id} was never sent.`;
    }
  },

  *"nothing returns after a confirmed ack"(_, messages) {
    for (const { id, deliveries } of messages.values()) {
      for (const { settle, attempts } of deliveries) {
        if (settle?.op !== "ack" || settle.outcome !== "ok") continue;
        const later = (other) => other.attempts > attempts || other.startedAt > settle.endedAt;
        if (deliveries.some(later)) yield `${id} came back after the ack of attempt ${attempts}.`;
      }
    }
  },

  *"no two leases overlap"(_, messages) {
    for (const { id, deliveries } of messages.values()) {
      for (const [index, next] of deliveries.slice(1).entries()) {
        const { attempts, leaseEndsAt, settle } = deliveries[index];
        const freeAt = Math.min(leaseEndsAt, settle?.op === "nack" ? settle.startedAt : Infinity);
        if (next.attempts === attempts) yield `${id} had attempt ${attempts} twice, so a lease was forgotten.`;
        else if (next.endedAt < freeAt) yield `${id} went out while the lease of attempt ${attempts} ran.`;
      }
    }
  },

  *"ordered lanes stay in order"({ orderedLanes, receives }, messages) {
    const byEnd = receives.toSorted((a, b) => a.endedAt - b.endedAt);
    for (const lane of orderedLanes) {
      const line = [...messages.values()].filter((message) => message.lane === lane && message.entered);
      let front = 0;
      for (const { endedAt, messages: delivered } of byEnd) {
        while (line[front]?.goneAt <= endedAt) front++;
        const run = delivered.map(({ id }) => messages.get(id)).filter((message) => message?.lane === lane);
        yield* overtakings(run, line, front, endedAt);
      }
    }
  },

  *"a confirmed create or delete holds"({ changes, queues }) {
    const found = new Map(queues.map(({ queue, exists }) => [queue, exists]));
    for (const { queue, op, outcome } of new Map(changes.map((change) => [change.queue, change])).values()) {
      if (!found.has(queue)) yield `${queue} was not looked for.`;
      else if (outcome === "ok" && found.get(queue) !== (op === "create")) yield `The ${op} of ${queue} was undone.`;
    }
  },

  *"the directory and each queue agree"({ queues }) {
    for (const { queue, exists, listed } of queues) {
      if (exists !== listed)
        yield `${queue} ${exists ? "exists, but is not listed" : "is listed, but does not exist"}.`;
    }
  },
};

export const RULE_NAMES = Object.keys(RULES);

/** A run must keep the line's order, and pass over no message that was sure to be there still. */
function* overtakings(run, line, front, at) {
  let next = front;
  for (const [index, { id, place }] of run.entries()) {
    if (index > 0 && run[index - 1].place > place) yield `${run[index - 1].id} came before ${id}.`;
    for (; line[next]?.place <= place; next++) {
      if (line[next].place < place && line[next].goneAt > at) yield `${id} overtook ${line[next].id}.`;
    }
  }
}
