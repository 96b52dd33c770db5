import type { Context } from "hono";
import type { Env } from "../durable/env.ts";

export type FrontEnv = { Bindings: Env };
export type FrontContext = Context<FrontEnv>;
export type Handler = (c: FrontContext) => Response | Promise<Response>;
