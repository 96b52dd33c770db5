import { FRONT_OPERATIONS, QUEUE_OPERATIONS, QUEUE_PATH } from "../../src/protocol/operations.ts";

/** Every row of the table of operations, with its whole path. */
export const OPERATIONS = [
  ...Object.entries(QUEUE_OPERATIONS).map(([name, row]) => ({ ...row, name, path: QUEUE_PATH + row.path })),
  ...Object.entries(FRONT_OPERATIONS).map(([name, row]) => ({ ...row, name })),
];

/** The path with its parameters filled in; one that is not given is its own name. */
export function fill(path, parameters = {}) {
  return path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(parameters[name] ?? name));
}

export const UPGRADE = { upgrade: "websocket", "sec-websocket-protocol": "millrace.v1" };
