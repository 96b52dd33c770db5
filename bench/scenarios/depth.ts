import { Subject, startMillrace } from "../contenders/millrace.ts";
import type { Lab, Scenario } from "../lab.ts";
import { confirmEmpty, drain, inLanes, rate, send } from "../load/carry.ts";
import { Ledger } from "../load/ledger.ts";

/** Each has a server of its own, so that none pays for collecting another's heap. */
async function backlog(lab: Lab, waiting: number, lanes: number) {
  const subject = await Subject.create(await startMillrace(lab));
  const { wire } = subject;
  const ledger = new Ledger();
  // Lane by lane is the hard case: a fair receive then draws each message from another page.
  const laneByLane = inLanes((n) => Math.floor((n * lanes) / waiting));
  await send(wire, ledger, { messages: waiting, batch: 1000, fields: laneByLane });
  const load = { messages: lab.scaled(10_000), batch: 100, fields: inLanes((n) => n % lanes) };

  return {
    http: subject.http,
    async run(): Promise<number> {
      // This also wakes it, if it left memory during the others' turns.
      await subject.confirmLength(waiting);
      return rate(load.messages, async () => {
        await send(wire, ledger, load);
        await drain(wire, ledger, load);
      });
    },
    async empty(): Promise<number> {
      const speed = await rate(waiting, () => drain(wire, ledger, { messages: waiting, batch: 1000 }));
      await confirmEmpty(wire, ledger);
      return speed;
    },
  };
}

export const depth: Scenario = {
  title: "Batches of 100 behind a backlog",
  async run(lab) {
    const lanes = lab.scaled(10_000);
    const deep = await backlog(lab, lab.scaled(220_000), lanes);
    const shallow = await backlog(lab, lab.scaled(10_000), lanes);
    const narrow = await backlog(lab, lab.scaled(10_000), 1);
    const speeds = await lab.race(deep.http, {
      "220,000 waiting in 10,000 lanes": deep.run,
      "10,000 waiting in 10,000 lanes": shallow.run,
      "10,000 waiting in one lane": narrow.run,
    });
    const ratio = speeds["220,000 waiting in 10,000 lanes"] / speeds["10,000 waiting in 10,000 lanes"];
    lab.findings.target("220,000 waiting, × 10,000 waiting, both in 10,000 lanes", ratio, { atLeast: 0.75 });
    lab.findings.measure("receiving and acking the 220,000, by the 1,000", "msg/s", await deep.empty());
    await shallow.empty();
    await narrow.empty();
  },
};
