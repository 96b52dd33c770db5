/** The clients of a crash run. Each takes one step at a time, and writes down what it saw. */

export const QUEUE = "/v1/queues/work";

/** The capacity and the size limit are there so that some sends are refused. */
export const SETTINGS = {
  maxMessageBytes: 50_000,
  dedupeWindowMs: 3_600_000,
  laneDefaults: { capacity: 150 },
  retry: { maxAttempts: 1000 },
};

function bodyOf(id, random) {
  const repeats = random.below(100) === 0 ? random.below(4000) : random.below(20);
  return `${id} é😀"\n`.repeat(1 + repeats);
}

/** The one writer of a lane. When a send is cut short it either repeats it under the same ids, or goes on. */
export function producer(victim, history, random, lane) {
  let serial = 0;
  return async () => {
    const messages = Array.from({ length: random.pick([1, 1, 5, 30]) }, () => {
      const id = `${lane}-${serial++}`;
      return { id, lane, body: bodyOf(id, random) };
    });
    let reply;
    do reply = await victim.call("POST", `${QUEUE}/send`, { messages });
    while (reply.status === undefined && random.below(2) === 0);

    for (const [index, message] of messages.entries()) {
      const status = reply.body?.results[index].status ?? "unknown";
      history.sends.push({ ...message, outcome: status === "duplicate" ? "accepted" : status });
    }
  };
}

/** Mostly it acks. While `careless()`, it also nacks, or lets a lease lapse. The longer leases outlast a restart. */
export function consumer(victim, history, random, careless) {
  return async () => {
    const want = { max: random.pick([1, 10, 50]), leaseMs: random.pick([100, 1000, 4000]), waitMs: 100 };
    const { body, startedAt, endedAt } = await victim.call("POST", `${QUEUE}/receive`, want);
    if (!body?.messages.length) return;
    history.receives.push({ startedAt, endedAt, messages: body.messages });

    const roll = careless() ? random.below(40) : Infinity;
    if (roll === 0) return;
    const [op, fields] = roll < 6 ? ["nack", { delayMs: random.below(30) }] : ["ack", {}];
    const receipts = body.messages.map(({ receipt }) => receipt);
    const { body: settled, ...call } = await victim.call("POST", `${QUEUE}/${op}`, { receipts, ...fields });
    for (const [index, receipt] of receipts.entries()) {
      const outcome = settled?.results[index] ?? "unknown";
      history.settles.push({ op, receipt, outcome, startedAt: call.startedAt, endedAt: call.endedAt });
    }
  };
}

/** Creates and deletes a queue in turn. One whose change was cut short is left alone: it must mend by itself. */
export function churner(victim, history, random, prefix) {
  let serial = 0;
  return async () => {
    const queue = `${prefix}-${serial++}`;
    for (const op of ["create", "delete", "create", "delete"].slice(0, 1 + random.below(4))) {
      const [method, success] = op === "create" ? ["PUT", 201] : ["DELETE", 204];
      const { status } = await victim.call(method, `/v1/queues/${queue}`, undefined, [success]);
      history.changes.push({ queue, op, outcome: status === undefined ? "unknown" : "ok" });
      if (status === undefined) return;
    }
  };
}
