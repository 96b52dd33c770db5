import assert from "node:assert/strict";
import { encodeRecord } from "../../src/durable/store/records.ts";
import { Sql } from "../../src/durable/store/sql.ts";
import { Store } from "../../src/durable/store/store.ts";
import { heldEntries, wake } from "../../src/durable/store/wake.ts";
import { runs } from "./model/draw.ts";
import { dueAt } from "./model/time.ts";

/** What a restart at this moment would find, with every body read. */
export function readStored(world) {
  const store = new Store(new Sql(world.storage));
  const queue = wake(store, () => {});
  const messages = Array.from(heldEntries(queue), (entry) => {
    const { headers, body } = store.content(queue, entry);
    store.error(queue, entry);
    return { entry, n: JSON.parse(headers).n, body };
  });
  return { store, queue, messages: new Map(messages.map((message) => [message.n, message])) };
}

/** After a turn, storage must hold what the model does, and just what the `index` in memory does. */
export function audit(model, { store, queue, messages }, index) {
  assert.deepEqual([...messages.keys()].sort(), model.messages.map(({ n }) => n).sort(), "the messages held");
  for (const message of model.messages) auditMessage(message, messages.get(message.n));
  for (const [name, count] of Object.entries(model.stats)) assert.equal(queue.stats[name], count, `stats.${name}`);
  assert.deepEqual([queue.head.closed, queue.head.paused, queue.head.burst], [model.closed, model.paused, model.burst]);
  assert.equal(queue.remembered.size, model.remembered.length, "the remembered ids");

  const lanes = queue.lanes.byName.toArray();
  assert.deepEqual(
    lanes.map(({ name }) => name),
    model.laneNames().sort(),
    "the lanes",
  );
  for (const { name, allowance, closed, lines } of lanes) {
    assert.deepEqual([allowance, closed], [model.lane(name).allowance, model.lane(name).closed], `the lane ${name}`);
    const ready = model.where(["ready"], name).map(({ n }) => messages.get(n).entry.key);
    assert.deepEqual(
      lines.ready.toArray().map(({ key }) => key),
      ready,
      `the order of the lane ${name}`,
    );
  }
  assert.deepEqual(recordsOf(queue), recordsOf(index), "memory and storage");
  assert.deepEqual(store.texts.pages.orphans(), [], "pages of bodies that nothing needs");
}

function auditMessage(message, { entry, body }) {
  message.id ??= entry.id;
  if (message.readyAt <= entry.readyAt && entry.readyAt <= message.readyAtMost) message.readyAt = entry.readyAt;
  const derived = { lane: entry.lane.name, leaseEndsAt: entry.lease?.endsAt ?? null };
  for (const field of ["id", "lane", "state", "bytes", "attempts", "readyAt", "expiresAt", "leaseEndsAt", "onExpire"]) {
    const stored = field in derived ? derived[field] : entry[field];
    if (stored !== message[field]) assert.equal(stored, message[field], `${field} of message ${message.n}`);
  }
  assert.ok(body === JSON.stringify(message.body), `the body of message ${message.n}`);
}

function recordsOf(queue) {
  const records = [...queue.lanes.byName.ascend(), ...heldEntries(queue)].sort((a, b) => a.key - b.key);
  return [queue.head.rings, ...queue.batches.keys(), records.map(encodeRecord).join("\n")];
}

/** Between alarm runs: whatever time alone will change, or a target is owed, has an alarm. */
export function auditAlarm(model, { alarmAt }, latestTime) {
  const deadline = Math.min(...model.messages.map((message) => dueAt(model, message)));
  // An alarm may be a second late to share a run, and one that failed is tried again within 15 seconds.
  const latest = Math.max(deadline + 1000, latestTime + 15_000);
  assert.ok((alarmAt ?? Infinity) <= latest, "the alarm would miss a deadline");

  const { delivery } = model.settings;
  const pushed = model.messages.some(({ batch }) => batch?.type === "messages");
  const waiting = delivery && delivery.intervalMs !== false && runs(model, { lane: null, leasing: true }).length > 0;
  const owed = model.paused
    ? !pushed && model.where(["notice"]).length > 0
    : pushed || waiting || model.where(["notice"]).length > 0;
  assert.ok(!owed || alarmAt !== null, "a target is owed a batch, and no alarm is set");
}
