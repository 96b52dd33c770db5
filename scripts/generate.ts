/**
 * Writes the git-ignored modules that the Worker imports.
 * Wrangler runs this before every bundle, and so do the tests and the type check.
 */
export async function generate(): Promise<void> {}

if (import.meta.main) await generate();
