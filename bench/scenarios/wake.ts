import assert from "node:assert/strict";
import { Subject, startProbed } from "../contenders/millrace.ts";
import type { Lab, Scenario } from "../lab.ts";
import { confirmEmpty, drain, elapsedMs, inLanes, send } from "../load/carry.ts";
import { Ledger } from "../load/ledger.ts";
import { figure } from "../table.ts";

interface Filling {
  how: string;
  messages: number;
  batch: number;
  laneOf(n: number): number;
  /** A profile is of this one, at its full depth. */
  profiled?: true;
}

/** The time is taken at these shares of the whole backlog. */
const STAGES = [1 / 4, 1 / 2, 1];

async function wakeMs(subject: Subject, length: number): Promise<number> {
  const before = await subject.probe("evict");
  const ms = await elapsedMs(() => subject.confirmLength(length));
  assert.equal((await subject.probe("activity")).starts, before.starts + 1, "The queue was not evicted.");
  return ms;
}

async function fillAndWake(lab: Lab, { how, messages, batch, laneOf, profiled }: Filling): Promise<void> {
  const { findings } = lab;
  const subject = await Subject.create(await startProbed(lab));
  const ledger = new Ledger();
  const msPerMessage: number[] = [];
  for (const length of STAGES.map((share) => Math.round(share * messages))) {
    const held = ledger.outstanding;
    await send(subject.wire, ledger, { messages: length - held, batch, fields: inLanes((n) => laneOf(held + n)) });
    const http = profiled && length === messages ? subject.http : null;
    const { times } = await lab.alternate(http, { times: () => wakeMs(subject, length) });
    msPerMessage.push(findings.measure(`${figure(length)} sent ${how}`, "ms", times) / length);
  }

  const before = await subject.probe("watch");
  await wakeMs(subject, messages);
  const awake = await subject.probe("activity");
  await drain(subject.wire, ledger, { messages: 1, batch: 1 });
  assert.ok((await subject.probe("unwatch")).bodyReads > awake.bodyReads, "The probe cannot see a body being read.");
  await drain(subject.wire, ledger, { messages: messages - 1, batch: 1000 });
  await confirmEmpty(subject.wire, ledger);
  await subject.http.server.stop();

  const name = `Waking ${figure(messages)} sent ${how}`;
  const rowsRead = findings.measure(`${figure(messages)} sent ${how}, read`, "rows", awake.rowsRead - before.rowsRead);
  const growth = (msPerMessage.at(-1) as number) / (msPerMessage[0] as number);
  findings.target(`${name}, rows read per message`, rowsRead / messages, { atMost: 0.05 });
  findings.target(`${name}, reads of bodies`, awake.bodyReads - before.bodyReads, { atMost: 0 });
  findings.target(`${name}, time per message × that at a quarter`, growth, { atMost: 1 });
}

export const wake: Scenario = {
  title: "Waking an evicted queue of up to 10,000 lanes: the time of its first call",
  async run(lab) {
    const [messages, lanes] = [lab.scaled(220_000), lab.scaled(10_000)];
    const inTurn = (n: number): number => n % lanes;
    const laneByLane = (n: number): number => Math.floor((n * lanes) / messages);
    await fillAndWake(lab, { how: "lane by lane", messages, batch: messages / lanes, laneOf: laneByLane });
    await fillAndWake(lab, { how: "interleaved", messages, batch: 100, laneOf: inTurn, profiled: true });
    // All 220,000 would take minutes.
    await fillAndWake(lab, { how: "singly", messages: lab.scaled(40_000), batch: 1, laneOf: inTurn });
  },
};
