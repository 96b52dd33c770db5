import type { Changes } from "../../queues/changes.ts";
import { type Content, type Entry, LAPSED } from "../../queues/entry.ts";
import type { Head, Queue } from "../../queues/queue.ts";
import { indexBytes } from "../index-budget.ts";
import { Journal } from "./journal.ts";
import { migrate } from "./migrate.ts";
import { type Overlay, RecordPages } from "./record-pages.ts";
import { encodeGone, encodeRecord } from "./records.ts";
import { CONTENT_COLUMN, failOnDamage, MIGRATIONS } from "./schema.ts";
import type { Sql } from "./sql.ts";
import { Texts } from "./texts.ts";

/** A fold may rewrite every page, so a deeper queue gets a longer journal to spread that cost over. */
const JOURNAL_ROWS = 256;
const MESSAGES_PER_JOURNAL_ROW = 40;
/** A fold or a wake holds the whole journal in memory. */
const JOURNAL_CHARS = 6 * 1024 * 1024;
/** A larger commit is folded at once. At three bytes a character this leaves a row room for its loose texts. */
const ROW_CHARS = 400 * 1024;
const ROW_RECORDS = 5000;
/** Folding this often keeps each compaction short. */
const TEXT_PAGES_PER_FOLD = 1024;

/** The line that every commit writes. */
export interface SavedHead {
  head: Head;
  looseFrom: number;
  /** So that a wake can make room for the index before it reads it. */
  indexBytes: number;
}

/** A queue's truth in SQLite. It mirrors what is stored, so after a failed commit it is thrown away with the index. */
export class Store {
  readonly sql: Sql;
  readonly journal: Journal;
  readonly records: RecordPages;
  readonly texts: Texts;

  constructor(sql: Sql) {
    this.sql = sql;
    this.journal = new Journal(sql);
    this.records = new RecordPages(sql);
    this.texts = new Texts(sql, this.journal);
  }

  /** Asking leaves nothing behind in an object that holds no queue. */
  exists(): boolean {
    return this.sql.exec("SELECT 1 FROM sqlite_master WHERE name = 'format'").length > 0;
  }

  create(queue: Queue): void {
    this.sql.transaction(() => {
      migrate(this.sql, MIGRATIONS);
      this.fold(queue, queue.takeChanges(), new Map());
    });
  }

  destroy(): void {
    this.sql.transaction(() => {
      for (const table of ["format", "quarantine", ...Object.keys(CONTENT_COLUMN)]) {
        this.sql.write(`DROP TABLE IF EXISTS ${table}`);
      }
    });
  }

  content(queue: Queue, entry: Entry): Content {
    return this.#text(queue, entry.contentKey) as Content;
  }

  error(queue: Queue, entry: Entry): string | null {
    if (entry.error?.key === LAPSED.key) return "Its last lease lapsed.";
    return entry.error && (this.#text(queue, entry.error.key) as string);
  }

  /** Makes the queue's changes durable, all or none. Most commits write one row, and one more for a page of bodies. */
  commit(queue: Queue): void {
    const changes = queue.takeChanges();
    const lines = this.#foldIsDue(queue, changes) ? null : encodeChanges(changes);
    this.sql.transaction(() => {
      if (lines !== null) {
        const loose = this.texts.commit(changes, false);
        this.journal.append(this.#headLine(queue) + lines, loose);
      } else if (holdsNothing(queue)) {
        this.records.clear();
        this.fold(queue, changes, new Map());
      } else {
        this.fold(queue, changes, this.journal.replay(failOnDamage).overlay);
      }
    });
  }

  /** Writes `overlay` and `changes` into the pages, after which the journal is no longer needed. */
  fold(queue: Queue, changes: Changes, overlay: Overlay): void {
    this.texts.commit(changes, true);
    this.texts.pages.compact();
    this.records.apply(overlaid(overlay, changes.records));
    const row = [this.journal.restart(), this.#headLine(queue), JSON.stringify(queue.given)];
    this.sql.write("INSERT OR REPLACE INTO checkpoint VALUES (1, ?, ?, ?)", ...row);
  }

  /** Brings `stats.rowsRead` up to date. `rowsWritten` moves only with a commit, so a restart never lowers it. */
  countReads({ stats }: Queue): void {
    stats.rowsRead += this.sql.meter.rowsRead;
    this.sql.meter.rowsRead = 0;
  }

  #text(queue: Queue, key: number): Content | string {
    return queue.changes.texts.get(key)?.value ?? this.texts.read(key);
  }

  #foldIsDue(queue: Queue, changes: Changes): boolean {
    const { journal, records, texts } = this;
    return (
      changes.settings ||
      changes.records.size > ROW_RECORDS ||
      journal.length >= Math.max(JOURNAL_ROWS, queue.holdings.held.messages / MESSAGES_PER_JOURNAL_ROW) ||
      journal.chars >= JOURNAL_CHARS ||
      texts.pages.written >= TEXT_PAGES_PER_FOLD ||
      (holdsNothing(queue) && records.count > 0)
    );
  }

  /** It goes in the commit's last row, which it counts ahead. */
  #headLine(queue: Queue): string {
    this.countReads(queue);
    queue.stats.rowsWritten += this.sql.meter.rowsWritten + 1;
    this.sql.meter.rowsWritten = -1;
    const saved: SavedHead = { head: queue.head, looseFrom: this.texts.looseFrom, indexBytes: indexBytes(queue) };
    return JSON.stringify(saved);
  }
}

/** Every message has a lane. */
function holdsNothing({ lanes, remembered }: Queue): boolean {
  return lanes.size === 0 && remembered.size === 0;
}

/** Null if they are too large for one row. */
function encodeChanges({ records }: Changes): string | null {
  let lines = "";
  for (const [key, record] of records) lines += `\n${record === null ? encodeGone(key) : encodeRecord(record)}`;
  return lines.length > ROW_CHARS ? null : lines;
}

/** Both in one, with `newer` winning. It adds to the larger, since a purge can change 250,000 records. */
function overlaid(older: Overlay, newer: Overlay): Overlay {
  if (older.size >= newer.size) {
    for (const [key, record] of newer) older.set(key, record);
    return older;
  }
  for (const [key, record] of older) if (!newer.has(key)) newer.set(key, record);
  return newer;
}
