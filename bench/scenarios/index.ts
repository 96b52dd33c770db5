import type { Scenario } from "../lab.ts";
import { cost, rows } from "./cost.ts";
import { depth } from "./depth.ts";
import { idle } from "./idle.ts";
import { latency } from "./latency.ts";
import { memory } from "./memory.ts";
import { push } from "./push.ts";
import { batch, client, large, queues, single } from "./speed.ts";
import { wake } from "./wake.ts";

export const SCENARIOS = new Map<string, Scenario>(
  Object.entries({ batch, single, client, latency, rows, depth, wake, memory, idle, push, large, queues, cost }),
);
