import { buildDashboard } from "./build-dashboard.ts";

/**
 * Writes the git-ignored modules that the Worker imports.
 * Wrangler runs this before every bundle, and so do the tests and the type check.
 */
export async function generate(): Promise<void> {
  await buildDashboard();
}

if (import.meta.main) await generate();
