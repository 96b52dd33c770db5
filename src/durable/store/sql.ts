type Value = string | number | null;

export interface Cursor {
  raw(): Iterable<unknown[]>;
  readonly rowsRead: number;
  readonly rowsWritten: number;
}

/** The part of a Durable Object's storage that the store uses. */
export interface Storage {
  sql: { exec(query: string, ...bindings: Value[]): Cursor };
  transactionSync<T>(work: () => T): T;
}

/** Rows as the platform bills them. */
export interface Meter {
  rowsRead: number;
  rowsWritten: number;
}

/** Runs statements, and counts the rows that each read and wrote. */
export class Sql {
  readonly meter: Meter = { rowsRead: 0, rowsWritten: 0 };
  readonly #storage: Storage;

  constructor(storage: Storage) {
    this.#storage = storage;
  }

  /** Runs a statement that gives no rows. */
  write(query: string, ...bindings: Value[]): void {
    this.#count(this.#storage.sql.exec(query, ...bindings));
  }

  /** Runs a statement to its end. */
  exec<Row extends unknown[] = unknown[]>(query: string, ...bindings: Value[]): Row[] {
    const cursor = this.#storage.sql.exec(query, ...bindings);
    const rows = [...cursor.raw()] as Row[];
    this.#count(cursor);
    return rows;
  }

  /** One row at a time, so that a whole table is never in memory. */
  *scan<Row extends unknown[]>(query: string, ...bindings: Value[]): Generator<Row> {
    const cursor = this.#storage.sql.exec(query, ...bindings);
    yield* cursor.raw() as Iterable<Row>;
    this.#count(cursor);
  }

  transaction<T>(work: () => T): T {
    return this.#storage.transactionSync(work);
  }

  #count(cursor: Cursor): void {
    this.meter.rowsRead += cursor.rowsRead;
    this.meter.rowsWritten += cursor.rowsWritten;
  }
}
