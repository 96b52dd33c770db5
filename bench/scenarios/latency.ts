import { startFloor } from "../contenders/floor.ts";
import { Subject, startMillrace } from "../contenders/millrace.ts";
import { percentile } from "../findings.ts";
import type { Scenario } from "../lab.ts";
import { ack, confirmEmpty, type Delivery, drain, elapsedMs, send } from "../load/carry.ts";
import { Ledger } from "../load/ledger.ts";
import { socketWire, type Wire } from "../load/wire.ts";

const ONE = { messages: 1, batch: 1, callers: 1 };

async function oneCallMs(wire: Wire, ledger: Ledger): Promise<number> {
  const ms = await elapsedMs(() => send(wire, ledger, ONE));
  await drain(wire, ledger, ONE);
  return ms;
}

/** From just before the send until the consumer has the message. */
async function handOverMs(subject: Subject, consumer: Wire, ledger: Ledger): Promise<number> {
  const delivery = consumer.call<Delivery>("receive", '{"waitMs":30000}');
  while ((await subject.view()).waiting.receivers === 0);
  const [ms] = await Promise.all([elapsedMs(() => delivery), send(subject.wire, ledger, ONE)]);
  await ack(consumer, ledger, await delivery);
  return ms;
}

export const latency: Scenario = {
  title: "From a send to a waiting consumer, beside one send to the floor",
  async run(lab) {
    const subject = await Subject.create(await startMillrace(lab));
    const socket = await socketWire(subject.http.server, subject.name);
    const floor = (await startFloor(lab)).wire("bench");
    const series = (wire: Wire, sample: (ledger: Ledger) => Promise<number>) => async (): Promise<number[]> => {
      const ledger = new Ledger();
      const times: number[] = [];
      while (times.length < lab.scaled(400)) times.push(await sample(ledger));
      await confirmEmpty(wire, ledger);
      return times;
    };
    const rounds = await lab.alternate(subject.http, {
      floor: series(floor, (ledger) => oneCallMs(floor, ledger)),
      "long poll": series(subject.wire, (ledger) => handOverMs(subject, subject.wire, ledger)),
      socket: series(socket, (ledger) => handOverMs(subject, socket, ledger)),
    });

    for (const percent of [50, 99]) {
      const measure = (name: keyof typeof rounds): number => {
        const samples = rounds[name].map((times) => percentile(times, percent));
        return lab.findings.measure(`${name}, p${percent}`, "ms", samples);
      };
      const floorMs = measure("floor");
      for (const name of ["long poll", "socket"] as const) {
        const target = `Send to a waiting ${name}, p${percent}, × the floor's one call`;
        lab.findings.target(target, measure(name) / floorMs, { atMost: 1.5 });
      }
    }
  },
};
