import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { glob, mkdir, mkdtemp, readFile, rename, rm, stat } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { generate } from "./generate.ts";

export const ROOT = path.resolve(import.meta.dirname, "..");

const BUNDLES = path.join(ROOT, ".wrangler", "bundles");
const WRANGLER = path.join(ROOT, "node_modules", "wrangler", "bin", "wrangler.js");
const INPUTS = ["src/**/*.ts", "wrangler.toml", "tsconfig.json", "package.json", "package-lock.json"];
const KEEP_MS = 24 * 3_600_000;
const OFFLINE = { WRANGLER_SEND_METRICS: "false", WRANGLER_HIDE_BANNER: "true", CLOUDFLARE_CF_FETCH_ENABLED: "false" };

/**
 * The path of the script that `wrangler deploy` would upload, for `entry` or else for the project's own Worker.
 * A bundle is named by its contents and appears by a rename, so any number of processes can build at once.
 */
export async function bundle(entry?: string): Promise<string> {
  await generate();
  await mkdir(BUNDLES, { recursive: true });
  // Another entry may import anything, so only the project's own can be recognised without building it.
  const known = entry === undefined ? await bundlePath(await Array.fromAsync(glob(INPUTS, { cwd: ROOT }))) : null;
  if (known !== null && existsSync(known)) return known;

  await removeOldBundles();
  const outdir = await mkdtemp(path.join(BUNDLES, "building-"));
  try {
    const built = await runWrangler(entry, outdir);
    const target = known ?? (await bundlePath([built]));
    await rename(built, target);
    return target;
  } finally {
    await rm(outdir, { recursive: true, force: true });
  }
}

async function runWrangler(entry: string | undefined, outdir: string): Promise<string> {
  const script = entry === undefined ? [] : [path.resolve(entry)];
  // The build command says `node`, which must be this one and not an older one on the PATH.
  const PATH = [path.dirname(process.execPath), process.env.PATH].join(path.delimiter);
  const args = [WRANGLER, "deploy", ...script, "--dry-run", "--outdir", outdir];
  await promisify(execFile)(process.execPath, args, { cwd: ROOT, env: { ...process.env, ...OFFLINE, PATH } });
  return path.join(outdir, `${path.parse(entry ?? "index").name}.js`);
}

async function bundlePath(files: string[]): Promise<string> {
  const hash = createHash("sha256");
  for (const file of files.sort()) hash.update(await readFile(path.resolve(ROOT, file))).update("\0");
  return path.join(BUNDLES, `${hash.digest("hex").slice(0, 16)}.js`);
}

async function removeOldBundles(): Promise<void> {
  for await (const file of glob(path.join(BUNDLES, "*"))) {
    const stats = await stat(file).catch(() => null);
    if (stats !== null && Date.now() - stats.mtimeMs > KEEP_MS) await rm(file, { recursive: true, force: true });
  }
}
