import { HANDLERS, startBullmq } from "../contenders/bullmq.ts";
import { startFloor } from "../contenders/floor.ts";
import { Subject, startMillrace } from "../contenders/millrace.ts";
import { startSimulator } from "../contenders/simulator.ts";
import type { Lab, Scenario } from "../lab.ts";
import { carry, inBatches, type Load, rate } from "../load/carry.ts";
import { Ledger } from "../load/ledger.ts";
import type { Wire } from "../load/wire.ts";

async function raceAll(lab: Lab, load: Load): Promise<Record<"Millrace" | "floor" | "BullMQ", number>> {
  const { http, wire } = await Subject.create(await startMillrace(lab));
  const floor = (await startFloor(lab)).wire("bench");
  return lab.race(http, {
    Millrace: () => carry(wire, load),
    floor: () => carry(floor, load),
    BullMQ: await startBullmq(lab, load),
    "Queues simulator (keeps nothing on disk)": await startSimulator(lab, load),
  });
}

export const batch: Scenario = {
  title: "Batches of 100: send, receive and ack",
  async run(lab) {
    const { Millrace, floor, BullMQ } = await raceAll(lab, { messages: lab.scaled(30_000), batch: 100 });
    lab.findings.target("Batches of 100, × BullMQ", Millrace / BullMQ, { atLeast: 3 });
    lab.findings.target("Batches of 100, × the floor", Millrace / floor, { atLeast: 0.6 });
  },
};

export const single: Scenario = {
  title: "One message per call: send, receive and ack",
  async run(lab) {
    const { Millrace, floor } = await raceAll(lab, { messages: lab.scaled(1500), batch: 1 });
    lab.findings.target("One message per HTTP call, × the floor", Millrace / floor, { atLeast: 0.7 });
  },
};

async function throughClient(subject: Subject, load: Load): Promise<number> {
  const queue = subject.client();
  const ledger = new Ledger();
  const done = Promise.withResolvers<void>();
  let handled = 0;
  const handle = ({ body }: { body: unknown }): void => {
    ledger.arrive(body as string);
    if (++handled === load.messages) done.resolve();
  };
  const consumer = queue.consume(handle, { concurrency: HANDLERS, onError: done.reject });
  consumer.done.catch(done.reject);
  while ((await subject.view()).waiting.receivers === 0);

  const speed = await rate(load.messages, async () => {
    // Stopping waits for the last acks.
    await Promise.all([inBatches(load, () => queue.send(ledger.issue())), done.promise]).finally(() => consumer.stop());
  });
  ledger.close();
  await subject.confirmLength(0);
  return speed;
}

export const client: Scenario = {
  title: `64 concurrent single sends through each client, with a consumer of ${HANDLERS} handlers`,
  async run(lab) {
    const load = { messages: lab.scaled(12_000), batch: 1, callers: 64 };
    const subject = await Subject.create(await startMillrace(lab));
    const { Millrace, BullMQ } = await lab.race(subject.http, {
      Millrace: () => throughClient(subject, load),
      BullMQ: await startBullmq(lab, load, { overlap: true }),
    });
    lab.findings.target("64 concurrent sends with consume, × BullMQ", Millrace / BullMQ, { atLeast: 1.5 });
  },
};

async function raceFloor(lab: Lab, queues: number, load: Load): Promise<void> {
  const http = await startMillrace(lab);
  const floor = await startFloor(lab);
  const subjects = await Promise.all(Array.from({ length: queues }, () => Subject.create(http)));
  const atOnce = (wireOf: (subject: Subject) => Wire) => () =>
    rate(queues * load.messages, () => Promise.all(subjects.map((subject) => carry(wireOf(subject), load))));
  await lab.race(http, { Millrace: atOnce(({ wire }) => wire), floor: atOnce(({ name }) => floor.wire(name)) });
}

export const large: Scenario = {
  title: "Bodies of 1 MiB, one per call",
  run: (lab) => raceFloor(lab, 1, { messages: lab.scaled(48), batch: 1, bodyBytes: 2 ** 20 }),
};

export const queues: Scenario = {
  title: "100 queues at once, with a caller each, in batches of 100. Locally they share one thread",
  run: (lab) => raceFloor(lab, lab.scaled(100), { messages: 300, batch: 100, callers: 1 }),
};
