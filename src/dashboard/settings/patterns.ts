import type { GivenSettings } from "../../client/index.ts";

export interface Pattern {
  name: string;
  about: string;
  settings: GivenSettings;
  /** The settings that matter to it, by path. */
  shows: string[];
}

const TO_LOG = { out: { dispatcher: "log" } };
const BATCHING = ["delivery.target", "delivery.batchSize", "delivery.intervalMs", "targets"];

export const PATTERNS: [Pattern, ...Pattern[]] = [
  {
    name: "Deque",
    about: "A plain queue and ordered map: take from either end, reach any message by id.",
    settings: {},
    shows: ["capacity", "ttlMs", "dedupeWindowMs"],
  },
  {
    name: "Bounded channel",
    about: "Senders wait for room, so a slow consumer slows them down.",
    settings: { capacity: 100 },
    shows: ["capacity"],
  },
  {
    name: "Elastic buffer",
    about: "Never blocks a sender: it keeps the head and the newest, and sheds the rest.",
    settings: { head: 100, capacity: 1100, overflow: "evict" },
    shows: ["capacity", "head", "overflow"],
  },
  {
    name: "Burst limiter",
    about: "Lets short bursts pass a soft quota, and refuses a lasting flood.",
    settings: { capacity: 1000, burst: { softQuota: 100, credit: 200 } },
    shows: ["capacity", "burst.softQuota", "burst.credit"],
  },
  {
    name: "Fair scheduler",
    about: "A lane for each tenant, served in turn, so that none starves another.",
    settings: { unit: "bytes", quantum: 16_384, laneDefaults: { capacityBytes: 10_000_000 } },
    shows: ["unit", "quantum", "laneDefaults.capacityBytes", "laneDefaults.flowControl"],
  },
  {
    name: "Batcher",
    about: "Gathers messages, and pushes them to a target by size or by time.",
    settings: { targets: TO_LOG, delivery: { target: "out", batchSize: 64, intervalMs: 1000 } },
    shows: BATCHING,
  },
  {
    name: "Log router",
    about: "Takes small records of some severities, and ships them in large batches.",
    settings: {
      severities: ["warning", "error", "fatal"],
      maxMessageBytes: 5000,
      targets: TO_LOG,
      delivery: { target: "out", batchSize: 500, intervalMs: false, idleMs: 2000 },
    },
    shows: ["severities", "maxMessageBytes", "delivery.idleMs", ...BATCHING],
  },
];
