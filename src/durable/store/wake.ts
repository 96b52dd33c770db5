import type { GivenSettings } from "../../protocol/settings-schema.ts";
import type { Entry } from "../../queues/entry.ts";
import { newHead, Queue } from "../../queues/queue.ts";
import { Restorer } from "../../queues/restore.ts";
import { migrate } from "./migrate.ts";
import { decodeRecord, keyOf, restoreRecord } from "./records.ts";
import { failOnDamage, MIGRATIONS, type OnDamage, type Table } from "./schema.ts";
import type { SavedHead, Store } from "./store.ts";

/** What a repair needs to go on where a wake would stop. */
export interface Salvage {
  onDamage: OnDamage;
  epoch: string;
  now: number;
}

/** More keys than all the commits of one journal can have used. */
const LOST_KEYS = 2 ** 26;

/**
 * Rebuilds the index from the record pages and the journal. It reads no bodies.
 * `reserve` hears how much memory the index will take, before it does.
 */
export function wake(store: Store, reserve: (bytes: number) => void, salvage?: Salvage): Queue {
  const { sql, journal, records, texts } = store;
  const onDamage = salvage?.onDamage ?? failOnDamage;
  sql.transaction(() => migrate(sql, MIGRATIONS));

  const [checkpoint] = sql.exec<[number, string, string]>("SELECT number, head, settings FROM checkpoint");
  journal.folded = checkpoint?.[0] ?? 0;
  const given = parse<GivenSettings>(checkpoint?.[2]);
  if (given === null) onDamage("checkpoint", 1);
  const { overlay, heads } = journal.replay(onDamage);
  const saved = latestHead(heads, checkpoint?.[1], onDamage);
  const head = saved?.head ?? newHead(salvage?.epoch ?? "", salvage?.now ?? 0);
  reserve(saved?.indexBytes ?? 0);
  if (salvage !== undefined) head.rings = [];

  const restorer = new Restorer(new Queue(head, given ?? {}), salvage !== undefined);
  let highestKey = 0;
  const restore = (line: string, table: Table, id: number): void => {
    const record = decodeRecord(line);
    if (record === null) onDamage(table, id);
    else restoreRecord(record, restorer);
    highestKey = Math.max(highestKey, record?.[0] ?? 0);
  };
  const restoreLatest = (key: number): void => {
    const line = overlay.get(key);
    if (typeof line === "string") restore(line, "journal", 0);
    overlay.delete(key);
  };
  for (const [id, lines] of records.load()) {
    for (const line of lines) {
      if (overlay.has(keyOf(line))) restoreLatest(keyOf(line));
      else restore(line, "record_pages", id);
    }
  }
  for (const key of Float64Array.from(overlay.keys()).sort()) restoreLatest(key);

  // A lost head may have known of later keys, and none may be used twice.
  if (salvage !== undefined) head.nextKey = Math.max(head.nextKey, highestKey) + LOST_KEYS;
  texts.looseFrom = saved?.looseFrom ?? head.nextKey;
  texts.pages.load();
  restorer.link();
  for (const entry of heldEntries(restorer.queue)) claimTexts(store, entry);
  return restorer.finish();
}

export function* heldEntries({ holdings }: Queue): Generator<Entry> {
  for (const set of [holdings.live, holdings.dead, ...holdings.noticesByTarget.values()]) yield* set.ascend();
}

function claimTexts({ texts }: Store, entry: Entry): void {
  texts.claim(entry.contentKey, entry.size);
  if (entry.error?.size) texts.claim(entry.error.key, entry.error.size);
}

function latestHead(heads: [number, string][], folded: string | undefined, onDamage: OnDamage): SavedHead | null {
  for (const [id, line] of [...heads, [-1, folded] as const]) {
    const saved = parse<SavedHead>(line);
    if (typeof saved?.head?.nextKey === "number") return saved;
    if (id < 0) onDamage("checkpoint", 1);
    else onDamage("journal", id);
  }
  return null;
}

function parse<Shape extends object>(text: string | undefined): Shape | null {
  try {
    const value = JSON.parse(text ?? "");
    return typeof value === "object" ? value : null;
  } catch {
    return null;
  }
}
