import type { Command } from "commander";
import { describe, isTransient } from "../../client/errors.ts";
import { type ExactBody, NackError, type Queue } from "../../client/index.ts";
import { sleep } from "../../client/timing.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { type Exact, writeMessage } from "../messages.ts";
import { note } from "../output.ts";
import { collect, interruption, type Session } from "../session.ts";
import { duration, laneOption, wholeNumber } from "../values.ts";

interface Options {
  lane?: string;
  ack?: boolean;
  lines: number;
  count?: number;
  interval: number;
}

const SHORTEST_INTERVAL_MS = 50;

const HELP = `
Without --ack it only looks, and misses a message that a consumer takes between two looks.
With --ack it is a consumer: each message is removed once it is printed.`;

export function addTail(program: Command, session: Session): void {
  program
    .command("tail")
    .description("print the newest ready messages, and more as they come")
    .argument("<queue>")
    .addOption(laneOption())
    .option("-n, --lines <count>", "start with so many", wholeNumber(0), 10)
    .option("--ack", "consume every message, until the queue is drained")
    .option("--count <count>", "stop after so many", wholeNumber(1))
    .option("--interval <duration>", "the time between looks", duration, 1000)
    .addHelpText("after", HELP)
    .action((name: string, options: Options) => (options.ack ? consume : watch)(session, session.queue(name), options));
}

async function consume(session: Session, queue: Queue<ExactBody>, { lane, count }: Options): Promise<void> {
  let printed = 0;
  let failure: unknown;
  const consumer = queue.consume(
    async (message) => {
      await writeMessage(session, message).catch((error) => {
        failure = error;
        stop();
        throw new NackError("The output was closed.", { action: "defer" });
      });
      if (++printed === count) stop();
    },
    { lane, prefetch: Math.min(count ?? 100, 100) - 1, signal: interruption(), onError: warn },
  );
  // The consumer's failure is awaited below.
  const stop = (): void => void consumer.stop().catch(() => {});
  await consumer.done;
  if (failure) throw failure;
}

async function watch(session: Session, queue: Queue<ExactBody>, options: Options): Promise<void> {
  const signal = interruption();
  let left = options.count ?? Number.POSITIVE_INFINITY;
  let seen: Map<string, string[]> | undefined;
  while (!signal.aborted) {
    try {
      const [fresh, newest] = await look(queue, options, seen, signal);
      const shown = seen ? fresh : fresh.slice(Math.max(0, fresh.length - options.lines));
      if (!seen && process.stderr.isTTY) note(`Watching ${queue.name}. Ctrl-C stops.`);
      seen = newest;
      for (const message of shown) {
        await writeMessage(session, message);
        if (--left === 0) return;
      }
    } catch (error) {
      if (signal.aborted) return;
      if (!seen || !isTransient(error)) throw error;
      warn(error);
    }
    await sleep(Math.max(options.interval, SHORTEST_INTERVAL_MS), signal);
  }
}

/** Reads each lane from its back, up to a message that was seen before. Returns the new ones, oldest first. */
async function look(
  queue: Queue<ExactBody>,
  options: Options,
  seen: Map<string, string[]> | undefined,
  signal: AbortSignal,
): Promise<[fresh: Exact[], newest: Map<string, string[]>]> {
  const REMEMBERED = 20;
  const keyOf = (message: Exact): string => `${message.sentAt} ${message.id}`;
  const views = options.lane === undefined ? await collect(queue.lanes({ limit: LIMITS.listLength, signal })) : [];
  const busy = views.filter((view) => view.counts.ready > 0).map((view) => view.name);
  const fresh: Exact[][] = [];
  const newest = new Map<string, string[]>();
  for (const lane of options.lane === undefined ? busy : [options.lane]) {
    const known = seen?.get(lane) ?? [];
    const most = seen ? Number.POSITIVE_INFINITY : Math.max(options.lines, REMEMBERED);
    const found: Exact[] = [];
    for await (const message of queue.peek({ lane, end: "back", limit: REMEMBERED, signal })) {
      if (known.includes(keyOf(message)) || found.push(message) >= most) break;
    }
    newest.set(lane, [...found.map(keyOf), ...known].slice(0, REMEMBERED));
    fresh.push(found.reverse());
  }
  return [fresh.flat().sort((one, other) => one.readyAt - other.readyAt), newest];
}

function warn(error: unknown): void {
  note(describe(error), "warning");
}
