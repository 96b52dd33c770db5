import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { Subject, startMillrace } from "../contenders/millrace.ts";
import type { Scenario } from "../lab.ts";
import { type Delivery, rate, send } from "../load/carry.ts";
import { Ledger } from "../load/ledger.ts";
import type { Http } from "../load/wire.ts";

/** From resuming a paused backlog until the last batch is acked. */
async function pushRate(http: Http, messages: number, concurrency: number): Promise<number> {
  const ledger = new Ledger();
  const done = Promise.withResolvers<void>();
  const target = createServer((request, response) => {
    json(request)
      .then((batch) => {
        for (const { body } of (batch as Delivery).messages) ledger.arrive(body);
        if (ledger.outstanding === 0) done.resolve();
      })
      .catch(done.reject)
      .finally(() => response.end());
  }).listen(0, "127.0.0.1");

  try {
    await once(target, "listening");
    const url = `http://127.0.0.1:${(target.address() as AddressInfo).port}/`;
    const subject = await Subject.create(http, {
      targets: { hook: { dispatcher: "http", config: { url } } },
      delivery: { target: "hook", batchSize: 100, concurrency },
    });
    await subject.wire.call("pause", "{}");
    await send(subject.wire, ledger, { messages, batch: 100 });
    const speed = await rate(messages, async () => {
      await Promise.all([subject.wire.call("resume", "{}"), done.promise]);
      while ((await subject.view()).length > 0);
    });
    assert.equal((await subject.view()).stats.delivered, messages, "A message was pushed twice.");
    return speed;
  } finally {
    target.close();
  }
}

export const push: Scenario = {
  title: "Push delivery to a webhook on loopback, in batches of 100",
  async run(lab) {
    const http = await startMillrace(lab);
    await lab.race(http, {
      "one batch at a time": () => pushRate(http, lab.scaled(10_000), 1),
      "six at a time": () => pushRate(http, lab.scaled(10_000), 6),
    });
  },
};
