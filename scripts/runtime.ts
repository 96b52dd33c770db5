/**
 * The process that holds Miniflare, forked by `startServer`. It is a process of its own so that it outlives a
 * launcher that was killed just long enough to take workerd down.
 */
import type { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { readFileSync } from "node:fs";
import path from "node:path";
import { DatabaseSync } from "node:sqlite";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { parse } from "smol-toml";
import { ROOT } from "./bundle.ts";

export interface RuntimeOptions {
  script: string;
  host: string;
  port: number;
  dataDir: string;
  vars: Record<string, string>;
  overrides: Record<string, unknown>;
  inspect: boolean;
}

export interface Addresses {
  url: string;
  inspectorUrl: string | null;
}

export type RuntimeEvent = Addresses | { workerdPid: number } | { failure: string };

interface WranglerConfig {
  name: string;
  compatibility_date: string;
  compatibility_flags: string[];
  vars: Record<string, string>;
  durable_objects: { bindings: { name: string; class_name: string }[] };
}

function tell(event: RuntimeEvent, then?: () => void): void {
  process.send?.(event, () => then?.());
}

/** Two runtimes on one folder would each serve a queue from its own memory. The lock goes with the process. */
function lock(dataDir: string): void {
  const database = new DatabaseSync(path.join(dataDir, "lock"), { timeout: 1000 });
  try {
    database.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
  } catch {
    throw new Error(`Another server is using ${dataDir}. Stop it, or choose another folder with --data.`);
  }
  process.once("exit", () => database.close());
}

async function serve({ script, host, port, dataDir, vars, overrides, inspect }: RuntimeOptions): Promise<Addresses> {
  lock(dataDir);
  const config = parse(readFileSync(path.join(ROOT, "wrangler.toml"), "utf8")) as unknown as WranglerConfig;
  const objects = config.durable_objects.bindings.map(({ name, class_name }) => [
    name,
    { className: class_name, useSQLite: true },
  ]);
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      name: config.name,
      modulesRoot: path.dirname(script),
      modules: [{ type: "ESModule", path: script }],
      compatibilityDate: config.compatibility_date,
      compatibilityFlags: config.compatibility_flags,
      bindings: { ...config.vars, ...vars },
      durableObjects: Object.fromEntries(objects),
      resourcePersistencePath: dataDir,
      // Requests go straight to the Worker, as in production, and not through Miniflare's own entry Worker.
      unsafeDirectSockets: [{ host, port }],
      cf: false,
      inspectorPort: inspect ? 0 : undefined,
      ...overrides,
    }),
  );
  const { origin } = await miniflare.unsafeGetDirectURL();
  const inspector = inspect ? await miniflare.getInspectorURL() : null;
  return { url: origin, inspectorUrl: inspector && `${inspector.origin}/core:user:${config.name}` };
}

// Miniflare does not say which process it started, and starts another if that one crashes.
subscribe("child_process", (message) => {
  const child = (message as { process: ChildProcess }).process;
  child.once("spawn", () => child.pid !== undefined && tell({ workerdPid: child.pid }));
});

// Miniflare's exit hook ends workerd.
process.once("disconnect", () => process.exit());
process.once("message", (options: RuntimeOptions) => {
  serve(options).then(
    (addresses) => tell(addresses),
    (error: Error) => tell({ failure: error.message }, () => process.exit(1)),
  );
});
