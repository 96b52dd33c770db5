import * as z from "zod";
import { escapeControls } from "../../protocol/log.ts";
import { compactJson } from "./compact.ts";
import type { Dispatcher } from "./dispatcher.ts";

/** It ignores `LOG_LEVEL`: here the log is the destination, and a message that was filtered out would be lost. */
export const logDispatcher: Dispatcher = {
  name: "log",
  config: z.strictObject({}),
  dispatch({ type, queue, messages }): void {
    const head = `"level":"info","event":"message","type":"${type}","queue":${JSON.stringify(queue)}`;
    for (const { json } of messages) console.log(escapeControls(`{${head},"message":${compactJson(json)}}`));
  },
};
