import { readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { redisVersion } from "./contenders/redis.ts";
import { figure } from "./table.ts";

function versionOf(folder: string): string {
  return JSON.parse(readFileSync(path.join(import.meta.dirname, folder, "package.json"), "utf8")).version;
}

export async function describeMachine(): Promise<Record<string, string>> {
  return {
    CPU: `${os.availableParallelism()} × ${os.cpus()[0]?.model.trim()}`,
    Memory: `${figure(os.totalmem() / 2 ** 30)} GiB`,
    System: `${os.type()} ${os.release()} ${os.arch()}`,
    "Load at the start": figure(os.loadavg()[0] ?? 0),
    Node: process.versions.node,
    workerd: versionOf("../node_modules/workerd"),
    BullMQ: versionOf("node_modules/bullmq"),
    Redis: (await redisVersion()) ?? "not installed",
  };
}
