/** `npm start`: a local server whose data is kept on disk. */
import { readFileSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { ROOT } from "./bundle.ts";
import { randomToken, type Server, startServer } from "./server.ts";

const HOME = path.join(ROOT, ".millrace");
const TOKEN_FILE = path.join(HOME, "token");
const PASSED_ON = ["MILLRACE_PREVIOUS_TOKEN", "ALLOWED_ORIGINS", "LOG_LEVEL"];

function toPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 0 to 65535.");
}

async function keptToken(): Promise<string> {
  const kept = (await readFile(TOKEN_FILE, "utf8").catch(() => "")).trim();
  if (kept !== "") return kept;
  const token = randomToken();
  await mkdir(HOME, { recursive: true });
  await writeFile(TOKEN_FILE, `${token}\n`, { mode: 0o600 });
  return token;
}

function greeting({ url, token, dataDir }: Server): string {
  const header = `Authorization: Bearer ${token}`.replaceAll("'", String.raw`'\''`);
  const curl = `curl -H '${header}' ${url}/v1/queues/jobs`;
  return `
Millrace is listening on ${url}

  Dashboard  ${url}/#token=${encodeURIComponent(token)}
  Token      ${token}
  Data       ${dataDir}

Create a queue, send a message and take it:

  ${curl} -X PUT
  ${curl}/send -d '{"body": "hello"}'
  ${curl}/take -X POST

Ctrl-C stops it.`;
}

/** A signal to npm does not always get here: SIGKILL cannot, and Debian's `sh`, which runs the script, passes none on. */
function exitWithNpm(): void {
  if (process.env.npm_lifecycle_event !== "start") return;
  const atFirst = lineage();
  setInterval(() => lineage() !== atFirst && process.exit(1), 100).unref();
}

/** The parent's id, and its own parent's if it is that shell. Either changes when npm ends. */
function lineage(): string {
  try {
    return `${process.ppid} ${/\(sh\) . (\d+)/.exec(readFileSync(`/proc/${process.ppid}/stat`, "utf8"))?.[1]}`;
  } catch {
    return String(process.ppid);
  }
}

async function start({ port, data }: { port: number; data?: string }): Promise<void> {
  exitWithNpm();
  const server = await startServer({
    port,
    // npm runs scripts in the project's root, but a relative path means the folder that it was typed in.
    dataDir: data === undefined ? path.join(HOME, "data") : path.resolve(process.env.INIT_CWD ?? ".", data),
    token: process.env.MILLRACE_TOKEN?.trim() || (await keptToken()),
    vars: Object.fromEntries(PASSED_ON.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : []))),
  });
  let asked = false;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => {
      asked = true;
      void server.stop();
    });
  }
  console.log(greeting(server));
  await server.exited;
  if (!asked) throw new Error("The runtime ended unexpectedly. Its data is safe: start it again.");
}

await new Command("npm start --")
  .description("Serves Millrace on 127.0.0.1. The root token is MILLRACE_TOKEN, or else one kept in .millrace/token.")
  .option("--port <number>", "the port; 0 takes any free one", toPort, 8787)
  .option("--data <folder>", "where the queues are kept (default: .millrace/data)")
  .showHelpAfterError()
  .action(start)
  .parseAsync()
  .catch((error: Error) => {
    console.error(`error: ${error.message}`);
    process.exit(1);
  });
