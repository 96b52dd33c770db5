import type { Stats, Summary } from "../../protocol/replies.ts";
import type { Drops } from "./store.ts";

type Value = number | boolean | Record<string, number>;

interface Family {
  name: string;
  help: string;
  read(summary: Summary): Value;
  /** The label for the keys of a value that has several. Default `reason`. */
  label?: string;
}

// biome-ignore format: a table reads best with a row to each metric
const GAUGES: Family[] = [
  { name: "length", help: "Messages that are ready, delayed or leased.", read: (queue) => queue.length },
  { name: "messages", help: "Messages held, by state.", read: (queue) => queue.counts, label: "state" },
  { name: "held_bytes", help: "Bytes of the messages held.", read: (queue) => queue.bytes },
  { name: "oldest_age_seconds", help: "Age of the oldest message, or 0 with none.",
    read: (queue) => (queue.oldestAgeMs ?? 0) / 1000 },
  { name: "full", help: "1 if the queue has no room.", read: (queue) => queue.full },
  { name: "paused", help: "1 if the queue is paused.", read: (queue) => queue.paused },
  { name: "closed", help: "1 if the queue is closed.", read: (queue) => queue.closed },
  { name: "failing", help: "1 if a pushed batch has failed and is not yet settled.", read: (queue) => queue.failing },
  { name: "reported_at_seconds", help: "When the queue last reported; an idle one does not.",
    read: (queue) => queue.asOfAt / 1000 },
];

/** Keyed by `Stats`, so that a new counter does not compile until it has a metric. */
const COUNTERS: Record<keyof Stats, [name: string, help: string]> = {
  accepted: ["accepted", "Messages accepted."],
  duplicates: ["duplicates", "Messages whose id was held or remembered."],
  delivered: ["delivered", "Deliveries, repeated ones included."],
  acked: ["acked", "Messages acked."],
  taken: ["taken", "Messages taken without a lease."],
  retried: ["retried", "Messages that came back for another attempt."],
  dead: ["dead", "Messages that died."],
  expired: ["expired", "Messages that expired."],
  evicted: ["evicted", "Messages evicted to make room."],
  removed: ["removed", "Messages removed by id, purged, or let go while dead."],
  forgotten: ["forgotten", "Remembered ids that were forgotten early."],
  dropped: ["dropped", "Messages dropped on arrival, by reason."],
  refused: ["refused", "Messages refused, by reason."],
  bytesIn: ["in_bytes", "Bytes of the messages accepted."],
  dispatched: ["dispatched", "Messages pushed to a target."],
  batchesOk: ["batches_ok", "Batches that a target took."],
  batchesFailed: ["batches_failed", "Tries of a batch that failed."],
  bytesOut: ["out_bytes", "Bytes pushed to a target."],
  bytesFailed: ["failed_bytes", "Bytes of the messages that push delivery gave up on."],
  bytesUnused: ["unused_bytes", "Room left in the batches that were pushed."],
  noticesFailed: ["notices_failed", "Expiry notices that push delivery gave up on."],
  requests: ["requests", "Calls and alarm runs that the queue's object served."],
  rowsWritten: ["rows_written", "Rows written, as the platform bills them."],
  rowsRead: ["rows_read", "Rows read, as the platform bills them."],
};

const FAMILIES: Family[] = [
  ...GAUGES,
  ...Object.entries(COUNTERS).map(([key, [name, help]]) => ({
    name: `${name}_total`,
    help,
    read: (queue: Summary) => queue.stats[key as keyof Stats],
  })),
];

/** The Prometheus text format. No label needs escaping: each is a queue's name or a word of ours. */
export function renderMetrics(summaries: Summary[], drops: Drops | null): string {
  const parts = [heading("queues", "Queues that the token covers."), samples("queues", [], summaries.length)];
  for (const { name, help, read, label } of FAMILIES) {
    const lines = summaries.map((queue) => samples(name, [`queue="${queue.name}"`], read(queue), label));
    parts.push(heading(name, help), lines.join(""));
  }
  if (drops !== null) {
    const name = "ingest_dropped_total";
    parts.push(heading(name, "Items that ingest dropped, by reason."), samples(name, [], drops));
  }
  return parts.join("");
}

function heading(name: string, help: string): string {
  const type = name.endsWith("_total") ? "counter" : "gauge";
  return `# HELP millrace_${name} ${help}\n# TYPE millrace_${name} ${type}\n`;
}

function samples(name: string, labels: string[], value: Value, label = "reason"): string {
  if (typeof value !== "object") return `millrace_${name}${labels.length > 0 ? `{${labels}}` : ""} ${Number(value)}\n`;
  return Object.entries(value)
    .map(([key, count]) => samples(name, [...labels, `${label}="${key}"`], count))
    .join("");
}
