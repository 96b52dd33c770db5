import { fork } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { mkdir, mkdtemp } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { bundle } from "./bundle.ts";
import type { Addresses, RuntimeEvent, RuntimeOptions } from "./runtime.ts";

export interface ServerOptions {
  /** Default 0: any free port. */
  port?: number;
  /** Default: a temporary folder, removed when this process exits. */
  dataDir?: string;
  /** The root token. Default: a random one. */
  token?: string;
  /** Variables, over those of wrangler.toml. */
  vars?: Record<string, string>;
  /** A Worker to serve in place of src/index.ts, with the same bindings. */
  entry?: string;
  /** A bundle to serve as it is, in place of building `entry`. */
  script?: string;
  /** Miniflare's options, over those made from wrangler.toml. They must be plain JSON. */
  overrides?: Record<string, unknown>;
  /** Opens the Worker's inspector, on any free loopback port. */
  inspect?: boolean;
}

export interface Server {
  /** Such as `http://127.0.0.1:8787`. */
  url: string;
  port: number;
  token: string;
  dataDir: string;
  /** The inspector's WebSocket. Null without `inspect`. */
  inspectorUrl: string | null;
  /** The id of the workerd process. */
  readonly pid: number;
  /** Settles when the server is gone, whatever the cause. */
  exited: Promise<void>;
  stop(): Promise<void>;
  /** SIGKILL. To restart, start again with the same `dataDir`, `port` and `token`. */
  kill(): Promise<void>;
}

const HOST = "127.0.0.1";
const temporaryFolders: string[] = [];
/** How to end each running workerd, with the folder that it writes in. */
const writers = new Map<() => void, string>();

export function randomToken(): string {
  return randomBytes(24).toString("hex");
}

/** Serves the bundle that would be deployed, on Miniflare. The server never outlives this process. */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const { port = 0, token = randomToken(), entry, overrides = {}, inspect = false } = options;
  if (port !== 0) await claim(port);
  const dataDir = path.resolve(options.dataDir ?? (await temporaryFolder()));
  await mkdir(dataDir, { recursive: true });
  // A test run builds once, and names the result in MILLRACE_BUNDLE.
  const script = options.script ?? ((entry === undefined && process.env.MILLRACE_BUNDLE) || (await bundle(entry)));

  const runtime = fork(path.join(import.meta.dirname, "runtime.ts"), {
    execArgv: ["--disable-warning=ExperimentalWarning"],
    stdio: ["ignore", "inherit", "inherit", "ipc"],
  });
  let pid: number | undefined;
  const ready = Promise.withResolvers<Addresses>();
  runtime.on("message", (event: RuntimeEvent) => {
    if ("workerdPid" in event) pid = event.workerdPid;
    else if ("url" in event) ready.resolve(event);
    else ready.reject(new Error(event.failure));
  });
  writers.set(killWorkerd, dataDir);
  const gone = once(runtime, "exit").then(([, signal]) => {
    writers.delete(killWorkerd);
    // A runtime that was killed had no chance to end workerd.
    if (signal !== null) killWorkerd();
    ready.reject(new Error("The runtime ended before it was ready."));
  });
  const vars = { MILLRACE_TOKEN: token, ...options.vars };
  runtime.send({ script, host: HOST, port, dataDir, vars, overrides, inspect } satisfies RuntimeOptions);

  function killWorkerd(): void {
    try {
      if (pid !== undefined) process.kill(pid, "SIGKILL");
    } catch {
      // It is gone already.
    }
  }

  const { url, inspectorUrl } = await ready.promise;
  const boundPort = Number(new URL(url).port);
  const exited = gone.then(() => released(boundPort));
  const stop = (): Promise<void> => {
    if (runtime.connected) runtime.disconnect();
    return exited;
  };
  return {
    url,
    port: boundPort,
    token,
    dataDir,
    inspectorUrl,
    get pid(): number {
      return pid ?? 0;
    },
    exited,
    stop,
    kill(): Promise<void> {
      if (runtime.connected) killWorkerd();
      return stop();
    },
  };
}

/** Throws unless the port can be listened on. */
async function claim(port: number): Promise<void> {
  const probe = createServer((socket) => socket.destroy()).listen(port, HOST);
  try {
    await once(probe, "listening");
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === "EADDRINUSE" ? "is in use" : "cannot be opened";
    throw new Error(`Port ${port} ${cause}. Choose another with --port, or any free one with --port 0.`);
  }
  await once(probe.close(), "close");
}

/** A killed process frees its port a moment after the signal. */
async function released(port: number): Promise<void> {
  for (let tries = 0; tries < 200; tries++) {
    try {
      return await claim(port);
    } catch {
      await sleep(10);
    }
  }
}

async function temporaryFolder(): Promise<string> {
  if (temporaryFolders.length === 0) process.once("exit", removeTemporaryFolders);
  const folder = await mkdtemp(path.join(tmpdir(), "millrace-"));
  temporaryFolders.push(folder);
  return folder;
}

/** A server that still ran would fill its folder again while that was being removed. */
function removeTemporaryFolders(): void {
  for (const [kill, folder] of writers) if (temporaryFolders.includes(folder)) kill();
  for (const folder of temporaryFolders) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
