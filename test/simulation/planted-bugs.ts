import { registerHooks } from "node:module";

/** Each is a file of the source, a piece of it, and what replaces that piece. */
// biome-ignore format: a table reads best with a row to each bug
export const PLANTED_BUGS = {
  "memory runs ahead of a failed commit": ["durable/host.ts", "unknown {\n    this.unload();", "unknown {"],
  "a wake skips the journal's deletions": ["durable/store/journal.ts", "else overlay.set(key, isGone(line) ? null : line)",
    "else if (!isGone(line)) overlay.set(key, line)"],
  "an empty page of bodies stays": ["durable/store/text-pages.ts", "size;\n    if (page.liveKeys.length === 0)", "size;\n    if (false)"],
  "an old receipt settles a later delivery": ["queues/settle.ts", "entry.deliveries}`", "1}`"],
  "the ring's turn is not saved": ["queues/lanes/ring.ts", "seat.place;\n    this.#moved(seat.owner);", "seat.place;"],
  "a waiting send is not woken": ["durable/waiting/waiters.ts", "this.senders.serve(queue, stirred);", ""],
  "an outage spends attempts": ["queues/push/finish.ts", 'outcome.status === "away" ?', "false ?"],
  "a sooner deadline does not move the alarm": ["durable/alarm.ts", "soonest >= this.#at &&", "this.#at !== Infinity &&"],
};

/** Breaks the source as it is loaded. Call it before importing any of it. */
export function plant(name) {
  const [file, piece, replacement] = PLANTED_BUGS[name];
  registerHooks({
    load(url, context, next) {
      const loaded = next(url, context);
      if (!url.endsWith(`/src/${file}`)) return loaded;
      const source = String(loaded.source);
      if (!source.includes(piece)) throw new Error(`Nothing was planted: ${file} no longer has ${piece}`);
      return { ...loaded, source: source.replace(piece, () => replacement) };
    },
  });
}
