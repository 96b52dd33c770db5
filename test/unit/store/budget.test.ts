import { expect, test } from "vitest";
import { IndexBudget, indexBytes } from "../../../src/durable/index-budget.ts";
import { World } from "../../support/world.ts";
import { openQueue, range } from "./support.ts";

function deepQueue(budget) {
  const queue = openQueue({}, Object.assign(new World(), { budget }));
  queue.fill(2000, (at) => ({ body: at }));
  return queue;
}

/** A queue that still has its index gives the same one again. */
const indexOf = ({ host }) => host.turn((turn) => turn.queue);

test("queues in one isolate share a budget: the one idle longest gives up its index, and rebuilds it", () => {
  const each = indexBytes(indexOf(deepQueue(new IndexBudget(Infinity))));
  const budget = new IndexBudget(2.5 * each);
  const [first, second] = [deepQueue(budget), deepQueue(budget)];
  const [secondIndex, firstIndex] = [indexOf(second), indexOf(first)];

  deepQueue(budget);
  expect(indexOf(first)).toBe(firstIndex);
  expect(indexOf(second)).not.toBe(secondIndex);
  expect(second.drain()).toEqual(range(2000));
});

test("a call that waits outlives its queue's index", () => {
  const budget = new IndexBudget(1);
  const queue = openQueue({}, Object.assign(new World(), { budget }));
  const answers = [];
  queue.call("take", { waitMs: 1000 }, { caller: { reply: ({ json }) => answers.push(JSON.parse(json)) } });
  deepQueue(budget);
  queue.call("send", { body: "late" });
  expect(answers).toMatchObject([{ messages: [{ body: "late" }] }]);
});
