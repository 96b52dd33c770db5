import type { Variables } from "../protocol/env.ts";
import type { DirectoryObject } from "./directory/directory-object.ts";
import type { QueueObject } from "./queue-object.ts";

/** The bindings that Millrace needs. */
export interface Env extends Variables {
  QUEUES: DurableObjectNamespace<QueueObject>;
  DIRECTORY: DurableObjectNamespace<DirectoryObject>;
}
