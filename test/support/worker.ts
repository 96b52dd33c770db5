import { env } from "cloudflare:workers";
import worker from "../../src/index.ts";
import { createApi } from "./api.ts";

/** The Worker with some of its variables or bindings replaced. For tests inside workerd. */
export function apiWith(overrides) {
  const fetch = async (url, init) => worker.fetch(new Request(url, init), { ...env, ...overrides });
  return createApi({ url: "https://millrace.test", token: env.MILLRACE_TOKEN, fetch });
}

export const api = apiWith({});
