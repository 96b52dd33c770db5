import { bundle } from "../../scripts/bundle.ts";

/** Builds once for all the servers that a run starts. */
export async function setup() {
  process.env.MILLRACE_BUNDLE = await bundle();
}
