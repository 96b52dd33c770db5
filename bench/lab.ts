import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { build } from "esbuild";
import { generate } from "../scripts/generate.ts";
import { type ServerOptions, startServer } from "../scripts/server.ts";
import { Findings } from "./findings.ts";
import { Inspector } from "./inspector.ts";
import { Http } from "./load/wire.ts";
import { topFunctions } from "./profile.ts";

export interface LabOptions {
  quick?: boolean;
  rounds: number;
  /** Where to save a CPU profile. */
  profile?: string;
}

export interface Scenario {
  title: string;
  /** It times nothing, so there is nothing to profile. */
  untimed?: true;
  run(lab: Lab): Promise<void>;
}

const QUICK_SHARE = 1 / 20;

/** One scenario's servers, rounds and findings. Closing it stops all that it started. */
export class Lab {
  readonly findings = new Findings();
  readonly options: LabOptions;
  readonly #cleanups = new AsyncDisposableStack();
  #closed: Promise<void> | undefined;

  constructor(options: LabOptions) {
    this.options = options;
  }

  get profiling(): boolean {
    return this.options.profile !== undefined;
  }

  /** So many in a real run, and fewer in a quick one. */
  scaled(count: number): number {
    return this.options.quick ? Math.ceil(count * QUICK_SHARE) : count;
  }

  defer(cleanup: () => Promise<void>): void {
    this.#cleanups.defer(cleanup);
  }

  close(): Promise<void> {
    this.#closed ??= this.#cleanups.disposeAsync();
    return this.#closed;
  }

  /** Every contender keeps its data on the same disk. */
  async folder(): Promise<string> {
    const folder = await mkdtemp(path.join(tmpdir(), "millrace-bench-"));
    this.defer(() => rm(folder, { recursive: true, force: true, maxRetries: 5 }));
    return folder;
  }

  /** Millrace, or else a Worker from ./workers, on the same runtime and the same kind of socket. */
  async serve({ worker, ...options }: ServerOptions & { worker?: string }): Promise<Http> {
    const dataDir = await this.folder();
    const script = worker && (await bundleWorker(worker, dataDir));
    const server = await startServer({ ...options, dataDir, script });
    const http = new Http(server);
    this.defer(() => server.stop());
    this.defer(() => http.close());
    return http;
  }

  /** Runs each once to warm up, and then in rounds. Each round begins with another, so that drift favours none. */
  async alternate<Name extends string, Sample>(
    profiled: Http | null,
    runs: Record<Name, () => Promise<Sample>>,
  ): Promise<Record<Name, Sample[]>> {
    const names = Object.keys(runs) as Name[];
    const samples = Object.fromEntries(names.map((name) => [name, [] as Sample[]])) as Record<Name, Sample[]>;
    for (const name of names) await runs[name]();
    await this.#profile(profiled, async () => {
      for (let round = 0; round < this.options.rounds; round++) {
        const first = round % names.length;
        for (const name of [...names.slice(first), ...names.slice(0, first)]) samples[name].push(await runs[name]());
      }
    });
    return samples;
  }

  /** Alternates runs that answer messages a second, records them and answers their medians. */
  async race<Name extends string>(
    profiled: Http,
    runs: Record<Name, () => Promise<number>>,
  ): Promise<Record<Name, number>> {
    const samples = Object.entries<number[]>(await this.alternate(profiled, runs));
    const medians = samples.map(([name, rates]) => [name, this.findings.measure(name, "msg/s", rates)]);
    return Object.fromEntries(medians);
  }

  async #profile(http: Http | null, work: () => Promise<void>): Promise<void> {
    const file = this.options.profile;
    if (file === undefined || http === null) return work();
    const inspector = await Inspector.open(http);
    await inspector.startProfile();
    await work();
    const profile = await inspector.stopProfile();
    await writeFile(file, JSON.stringify(profile));
    console.log(`${topFunctions(profile)}\n  Saved as ${file}. Sampling slows the Worker down.\n`);
  }
}

async function bundleWorker(name: string, folder: string): Promise<string> {
  await generate();
  const outfile = path.join(folder, `${name}.js`);
  const entryPoints = [path.join(import.meta.dirname, "workers", `${name}.ts`)];
  await build({ entryPoints, outfile, bundle: true, format: "esm", target: "es2024", external: ["cloudflare:*"] });
  return outfile;
}
