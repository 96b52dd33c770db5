import type { Command } from "commander";
import { encodeMessage } from "../client/body.ts";
import { describe } from "../client/errors.ts";
import { fitting } from "../client/line.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { Line } from "../protocol/read/text.ts";
import { EXIT, exitCodeOf, Failure, isBrokenPipe, LineFailure } from "./failure.ts";
import { counted, size } from "./format.ts";
import { openInput, readLines } from "./input.ts";
import { clearProgress, progress } from "./output.ts";
import type { Scheduled } from "./schedule.ts";
import { interruption, type Session } from "./session.ts";
import { type Item, Tally } from "./tally.ts";
import { waitDuration, wholeNumber } from "./values.ts";

export interface UploadOptions {
  encoding?: string;
  fromLine?: number;
  wait?: number;
}

export function withUploadOptions(command: Command): Command {
  return command
    .option("--encoding <name>", "the input's encoding, if it is not UTF-8 or UTF-16")
    .option("--from-line <number>", "skip the lines before this one", wholeNumber(1))
    .option("--wait <duration>", "wait for room, and give up after so long without any (at most 60s)", waitDuration);
}

/** Sends a message for each line, in order. It stops at the first line that cannot go, and says how to go on. */
export async function upload(
  session: Session,
  queueName: string,
  file: string,
  options: UploadOptions,
  toMessage: (line: Line) => Scheduled,
): Promise<void> {
  const signal = interruption();
  const sent = new Tally(session.queue(queueName), options.wait, signal);
  const input = await openInput(file, signal);
  const items: Item[] = [];
  const status = (): string => {
    const share = input.bytes ? Math.floor((100 * input.bytesRead) / input.bytes) : undefined;
    return `Sending: ${counted(sent.counts.accepted, "message")} (${share === undefined ? size(input.bytesRead) : `${share}%`})`;
  };
  const flush = async (): Promise<void> => {
    while (items.length > 0) await sent.send(items.splice(0, fitting(items)));
    progress(status);
  };
  const summarize = (): Promise<void> => {
    clearProgress();
    // With nobody to read the summary, the exit code must still tell of a failure.
    return session.print(sent.counts, sent.summary).catch((error) => {
      if (!isBrokenPipe(error)) throw error;
    });
  };

  try {
    for await (const lines of readLines(input, options.encoding)) {
      try {
        for (const line of lines) {
          if (line.number < (options.fromLine ?? 1)) continue;
          const message = toMessage(line);
          if (items.push({ line: line.number, message, json: encodeMessage(message) }) === LIMITS.listLength)
            await flush();
        }
      } catch (error) {
        // The lines before a broken one go, so that where it stops does not depend on the size of a call.
        if (error instanceof LineFailure && !sent.stopped) await flush();
        throw error;
      }
      await flush();
    }
  } catch (error) {
    if (sent.nextLine === undefined && exitCodeOf(error) !== EXIT.doubtful) throw error;
    await summarize();
    throw new Failure(`${describe(error)} ${sent.advice(error)}`, exitCodeOf(error), error);
  }
  // An input with no lines has made no call, and so has not shown that the queue is there.
  if (sent.nextLine === undefined) await sent.send([]);
  await summarize();
  if (sent.counts.refused > 0) throw new Failure(`The queue refused ${counted(sent.counts.refused, "line")}.`);
}
