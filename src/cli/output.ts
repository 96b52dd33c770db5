import { createInterface } from "node:readline/promises";
import { Failure } from "./failure.ts";
import { type Cell, clipped, printable, printableJson, tableLines } from "./format.ts";

const STYLES = { bold: 1, dim: 2, red: 31, yellow: 33 } as const;
const ERASE_LINE = "\r\u001b[K";
const PROGRESS_MS = 100;

const { stdin, stdout, stderr, env } = process;
let progressAt = 0;
let progressShown = false;

export function styled(style: keyof typeof STYLES, text: string, stream: NodeJS.WriteStream = stdout): string {
  const colored = stream.isTTY && !env.NO_COLOR && env.TERM !== "dumb";
  return colored ? `\u001b[${STYLES[style]}m${text}\u001b[0m` : text;
}

/** Resolves once the system has the data: a slow reader slows us down, and nothing is acked before it is out. */
export function write(data: string | Uint8Array): Promise<void> {
  if (stdout.isTTY) clearProgress();
  return new Promise((resolve, reject) => stdout.write(data, (error) => (error ? reject(error) : resolve())));
}

export function say(text: string): Promise<void> {
  return write(`${printable(text)}\n`);
}

export function writeJson(json: string): Promise<void> {
  return write(`${stdout.isTTY ? printableJson(json) : json}\n`);
}

/** The first row is the heading. */
export function writeTable(rows: Cell[][]): Promise<void> {
  const [heading = "", ...lines] = tableLines(rows, (stdout.isTTY && stdout.columns) || undefined);
  return write(`${[styled("bold", heading), ...lines].join("\n")}\n`);
}

/** Names and values, indented under a title. */
export function writeFacts(title: string, facts: [string, string][]): Promise<void> {
  const lines = tableLines(facts).map((line) => `  ${line}`);
  return write(`${[styled("bold", printable(title)), ...lines].join("\n")}\n`);
}

/** For the person, beside the output. */
export function note(text: string, level?: "warning" | "error"): void {
  clearProgress();
  const label = level ? `${styled(level === "error" ? "red" : "yellow", `${level}:`, stderr)} ` : "";
  stderr.write(`${label}${printable(text)}\n`);
}

/** One line that is redrawn in place, on a terminal only. */
export function progress(text: () => string): void {
  if (!stderr.isTTY || env.TERM === "dumb" || Date.now() - progressAt < PROGRESS_MS) return;
  progressAt = Date.now();
  progressShown = true;
  stderr.write(ERASE_LINE + clipped(text(), (stderr.columns || 80) - 1));
}

export function clearProgress(): void {
  if (progressShown) stderr.write(ERASE_LINE);
  progressShown = false;
}

/** Asks a person before something that cannot be undone. A script is not asked. */
export async function confirm(question: string, yes: boolean | undefined): Promise<void> {
  if (yes || !stdin.isTTY || !stderr.isTTY) return;
  const terminal = createInterface({ input: stdin, output: stderr });
  const answer = await new Promise<string>((resolve) => {
    const refuse = (): void => resolve("");
    terminal
      .once("close", refuse)
      .question(`${printable(question)} [y/N] `)
      .then(resolve, refuse);
  });
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Failure("Not confirmed, so nothing was changed.");
}
