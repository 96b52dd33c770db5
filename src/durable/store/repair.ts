import type { Kept } from "../../queues/changes.ts";
import { removeMessage } from "../../queues/purge.ts";
import type { Queue } from "../../queues/queue.ts";
import type { Overlay } from "./record-pages.ts";
import { CONTENT_COLUMN, type OnDamage, type Table, Unreadable } from "./schema.ts";
import type { Store } from "./store.ts";
import { heldEntries, type Salvage, wake } from "./wake.ts";

/**
 * Reads all that a queue stores, copies what is unreadable to the table `quarantine`, and writes the rest anew.
 * Where nothing is damaged it changes nothing. `store` is fresh, and is not to be used afterwards.
 */
export function repair(
  store: Store,
  reserve: (bytes: number) => void,
  fresh: Omit<Salvage, "onDamage">,
): { quarantined: number; lost: number } {
  const damaged = new Map<string, [Table, number]>();
  const onDamage: OnDamage = (table, id) => void damaged.set(`${table} ${id}`, [table, id]);
  const queue = wake(store, reserve, { ...fresh, onDamage });
  const unreadable = dropUnreadable(store, queue, onDamage);
  if (damaged.size === 0) return { quarantined: 0, lost: 0 };

  // Bodies whose records are lost can no longer be delivered, but they can still be looked at.
  const orphans = store.texts.pages.orphans();
  for (const id of orphans) onDamage("text_pages", id);
  const lost = unreadable + countMissing(queue);
  store.sql.transaction(() => {
    for (const [table, id] of damaged.values()) {
      const row = `SELECT ?, id, ${CONTENT_COLUMN[table]} FROM ${table} WHERE id = ?`;
      store.sql.write(`INSERT INTO quarantine (source, source_id, content) ${row}`, table, id);
    }
    store.records.clear();
    store.texts.pages.deleteOrphans();
    store.fold(queue, queue.takeChanges(), allRecords(queue));
    store.sql.write("DELETE FROM journal");
  });
  return { quarantined: damaged.size, lost };
}

function dropUnreadable(store: Store, queue: Queue, onDamage: OnDamage): number {
  const readable = (read: () => unknown): boolean => {
    try {
      read();
      return true;
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      onDamage(error.table, error.id);
      return false;
    }
  };
  let dropped = 0;
  for (const entry of [...heldEntries(queue)]) {
    if (!readable(() => store.error(queue, entry))) queue.holdings.setError(entry, null);
    if (readable(() => store.content(queue, entry))) continue;
    if (entry.state === "notice") queue.holdings.remove(entry);
    else removeMessage(queue, entry);
    dropped++;
  }
  return dropped;
}

/** The counters say how many messages there should be. Those whose records are lost are counted as removed. */
function countMissing({ stats, length, holdings }: Queue): number {
  const left = stats.acked + stats.taken + stats.expired + stats.evicted + stats.removed;
  const missing = Math.max(0, stats.accepted + stats.noticesFailed - left - length - holdings.counts.dead);
  stats.removed += missing;
  return missing;
}

function allRecords(queue: Queue): Overlay {
  const records: Kept[] = [...queue.lanes.byName.ascend(), ...heldEntries(queue), ...queue.remembered.all()];
  return new Map(records.map((record) => [record.key, record]));
}
