import { ApiError } from "../../protocol/errors.ts";

interface Executor {
  exec(query: string, ...bindings: number[]): Iterable<object>;
}

/** Each step is a list of statements, and raises the format's version by one. Only ever append. */
export type Migrations = readonly (readonly string[])[];

/**
 * Brings the stored format up to date, or refuses one from a later release. Call it inside a transaction.
 * The version has a table because the platform refuses `PRAGMA user_version`.
 */
export function migrate(sql: Executor, migrations: Migrations): void {
  sql.exec("CREATE TABLE IF NOT EXISTS format (id INTEGER PRIMARY KEY, version INTEGER NOT NULL)");
  const [row] = [...sql.exec("SELECT version FROM format")];
  const version = row === undefined ? 0 : Number(Object.values(row)[0]);
  if (version === migrations.length) return;
  if (!(version < migrations.length)) {
    const formats = `stored in format ${version}, and this release of Millrace reads up to format ${migrations.length}`;
    throw new ApiError("unavailable", `The data is ${formats}. It is untouched: deploy the later release again.`);
  }
  for (const statement of migrations.slice(version).flat()) sql.exec(statement);
  sql.exec("INSERT OR REPLACE INTO format VALUES (1, ?)", migrations.length);
}
