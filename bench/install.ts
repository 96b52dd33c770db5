import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import path from "node:path";

function changedAt(file: string): number {
  return statSync(path.join(import.meta.dirname, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** Installs the benchmark's own packages, unless those of its lock file are there. */
export function install(): void {
  if (changedAt("node_modules/.package-lock.json") >= changedAt("package-lock.json")) return;
  console.error("Installing the benchmark's packages.");
  const args = ["ci", "--prefix", import.meta.dirname, "--no-audit", "--no-fund", "--ignore-scripts"];
  execFileSync("npm", args, { stdio: ["ignore", process.stderr, process.stderr], timeout: 300_000 });
}
