import { existsSync } from "node:fs";
import { type Command, Option } from "commander";
import type { Envelope, ExactBody, Severity } from "../../client/index.ts";
import { JsonText } from "../../client/index.ts";
import { SEVERITIES } from "../../protocol/names.ts";
import type { Line } from "../../protocol/read/text.ts";
import { usage } from "../failure.ts";
import { openInput, readBytes, readText } from "../input.ts";
import { note } from "../output.ts";
import { brokenLine, exactJson } from "../records.ts";
import { interruption, type Session } from "../session.ts";
import { type UploadOptions, upload, withUploadOptions } from "../upload.ts";
import { duration, header, laneOption } from "../values.ts";

type Format = "text" | "json" | "bytes";

interface Options extends UploadOptions {
  file?: string;
  as?: Format;
  whole?: boolean;
  id?: string;
  lane?: string;
  front?: boolean;
  delay?: number;
  ttl?: number | "never";
  onExpire?: string;
  severity?: Severity;
  header?: Record<string, string>;
}

const EXAMPLES = `
Examples:
  millrace send jobs "hello"
  millrace send jobs '{"to": "ada"}' --as json --id 42 --delay 5m
  millrace send jobs --file jobs.jsonl
  tail -f app.log | millrace send logs --severity info`;

export function addSend(program: Command, session: Session): void {
  const command = program
    .command("send")
    .description("send a message, or one for each line of a file or standard input")
    .argument("<queue>")
    .argument("[body]", "the message; without it, standard input is read")
    .option("-f, --file <file>", "read this file")
    .addOption(
      new Option(
        "--as <format>",
        "what a body is (default: json for a .json, .jsonl or .ndjson file, else text)",
      ).choices(["text", "json", "bytes"]),
    )
    .option("--whole", "send all of the input as one message, as --as bytes does")
    .option("--id <id>", "its identity and dedupe key")
    .addOption(laneOption("its lane"))
    .option("--front", "join the front of the lane")
    .option("--delay <duration>", "join the lane after so long", duration)
    .option("--ttl <duration>", 'expire after so long, or "never"', (text) =>
      text === "never" ? text : duration(text),
    )
    .option("--on-expire <target>", "the target that is told when it expires")
    .option("--severity <severity>", SEVERITIES.join(", "))
    .option("-H, --header <name=value>", "a header; may be repeated", header);
  withUploadOptions(command)
    .addHelpText("after", EXAMPLES)
    .action((queue: string, body: string | undefined, options: Options) => send(session, queue, body, options));
}

async function send(session: Session, name: string, given: string | undefined, options: Options): Promise<void> {
  const { file = "-", id, lane, onExpire, severity, ttl } = options;
  const format = options.as ?? (/\.(jsonl?|ndjson)$/i.test(file) ? "json" : "text");
  const envelope: Envelope = {
    ...{ id, lane, onExpire, severity, headers: options.header, delayMs: options.delay },
    ...{ end: options.front ? "front" : undefined, ttlMs: ttl === "never" ? false : ttl },
  };
  const queue = session.queue(name);
  if (given !== undefined && options.file !== undefined) throw usage("Give a body or --file, not both.");
  const argument = given === "-" ? undefined : given;
  const byLines = argument === undefined && !options.whole && format !== "bytes";
  if (byLines && id !== undefined) throw usage("One --id cannot name many lines. Leave it out, or add --whole.");
  if (argument === undefined && file === "-" && process.stdin.isTTY)
    note("Reading standard input. End it with Ctrl-D.");
  let hinting = process.stderr.isTTY && options.as === undefined && format === "text";
  const hint = (text: string): void => {
    if (hinting && /^\s*(\{\s*".*\}|\[.*\])\s*$/s.test(text)) note("This goes as text. To send JSON, add --as json.");
    else if (hinting && text === argument && /\.\w+$/.test(text) && existsSync(text)) {
      note("This goes as text. To send the file of that name, use --file.");
    }
    hinting = false;
  };
  if (byLines) {
    return upload(session, name, file, options, (line) => {
      hint(line.text);
      return { ...envelope, body: lineBody(line, format) };
    });
  }
  if (argument !== undefined) hint(argument);

  const body = argument === undefined ? await wholeBody(file, format, options.encoding) : toBody(argument, format);
  const result = await queue.send(body, { ...envelope, waitMs: options.wait, signal: interruption() });
  const reason = result.reason ? ` (${result.reason})` : "";
  await session.print(result, `${result.status}${reason} ${result.id}`);
}

async function wholeBody(file: string, format: Format, encoding: string | undefined): Promise<ExactBody> {
  const input = await openInput(file);
  return format === "bytes" ? readBytes(input) : toBody(await readText(input, encoding), format);
}

function lineBody(line: Line, format: Format): ExactBody {
  try {
    return toBody(line.text, format, line.number);
  } catch (error) {
    throw brokenLine(line, error, "To send a value on many lines as one message, add --whole.");
  }
}

function toBody(text: string, format: Format, line?: number): ExactBody {
  if (format === "bytes") return Buffer.from(text);
  return format === "json" ? exactJson(text, line) : new JsonText(JSON.stringify(text));
}
