import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { seeded } from "../support/random.ts";
import { churner, consumer, producer, QUEUE, SETTINGS } from "./clients.ts";
import { Victim } from "./victim.ts";

const ORDERED_LANES = ["ordered-a", "ordered-b"];
const LANES = [...ORDERED_LANES, "free-a", "free-b"];
const CONSUMERS = 5;
const CHURNERS = 2;
/** For the queue to drain, and again for the directory to catch up. What is amiss after that, the judge finds. */
const HEAL_MS = 40_000;

/** Kills a busy server so many times, lets it heal, and answers the history. The seed fixes choices, but not timing. */
export async function crashRun({ kills, seed, onKill = (_count) => {} }) {
  const victim = new Victim();
  const lists = { sends: [], receives: [], settles: [], changes: [], queues: [], surprises: victim.surprises };
  const history = { kills: 0, orderedLanes: ORDERED_LANES, ...lists };
  const client = (kind, name, option = name) => kind(victim, history, seeded(`${seed} ${name}`), option);
  const random = seeded(seed);
  let [crashing, draining] = [true, true];

  async function killAgainAndAgain() {
    while (history.kills < kills) {
      // Now and then it is killed while it wakes.
      await victim.served(history.kills > 0 && random.below(6) === 0 ? 0 : 100 + random.below(400));
      await sleep(random.below(40));
      await victim.crash();
      onKill(++history.kills);
    }
    crashing = false;
  }

  try {
    await victim.call("PUT", QUEUE, SETTINGS, [201]);
    for (const lane of ORDERED_LANES) await victim.call("PUT", `${QUEUE}/lanes/${lane}`, { ordered: true }, [201]);
    assert.deepEqual(victim.surprises, []);

    const writers = [
      ...LANES.map((lane) => client(producer, lane)),
      ...Array.from({ length: CHURNERS }, (_, n) => client(churner, `churn${n}`)),
    ];
    const readers = Array.from({ length: CONSUMERS }, (_, n) => client(consumer, `consumer${n}`, () => crashing));
    const writeAndDrain = async () => {
      await Promise.all([killAgainAndAgain(), repeat(writers, () => crashing)]);
      await eventually(async () => (await victim.call("GET", QUEUE)).body?.length === 0);
      draining = false;
    };
    await Promise.all([writeAndDrain(), repeat(readers, () => draining)]);
    history.queues = await survey(victim, new Set(history.changes.map(({ queue }) => queue)));
    return history;
  } finally {
    [crashing, draining] = [false, false];
    await victim.stop();
  }
}

function repeat(steps, wanted) {
  return Promise.all(
    steps.map(async (step) => {
      while (wanted()) await step();
    }),
  );
}

async function eventually(holds) {
  const deadline = Date.now() + HEAL_MS;
  while (!(await holds()) && Date.now() < deadline) await sleep(100);
}

/** Asks each queue once whether it exists, and then gives the directory time to say the same. */
async function survey(victim, names) {
  const queues = [];
  for (const queue of names) {
    const { status } = await victim.call("GET", `/v1/queues/${queue}`, undefined, [200, 404]);
    queues.push({ queue, exists: status === 200, listed: false });
  }
  await eventually(async () => {
    const listed = await listing(victim);
    for (const found of queues) found.listed = listed.has(found.queue);
    return queues.every(({ exists, listed }) => exists === listed);
  });
  return queues;
}

async function listing(victim) {
  const names = new Set();
  let cursor = "";
  do {
    const { body } = await victim.call("GET", `/v1/queues${cursor && `?cursor=${encodeURIComponent(cursor)}`}`);
    for (const { name } of body?.queues ?? []) names.add(name);
    cursor = body?.cursor;
  } while (cursor);
  return names;
}
