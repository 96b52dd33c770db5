import { type ApiError, invalid } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { CLOSE_ARRAY, CLOSE_OBJECT, JsonScanner, OPEN_ARRAY, OPEN_OBJECT, QUOTE } from "./json-scanner.ts";
import { fieldOf, quote } from "./wording.ts";

export type Fields = Record<string, unknown>;

/** Reads the value at hand in its own way. */
export type Read<Value = unknown> = (json: JsonReader) => Value;

/** V8 copies a slice that is shorter than this. A longer one points into its source and keeps all of it alive. */
const SHORTEST_SHARED_SLICE = 13;

/** Twice what the fullest list of messages has. Without a bound, 8 MiB of `[{},{},...]` would fill the isolate. */
const MOST_VALUES = 100_000;

const readValue: Read = (json) => json.value();
const NO_READERS = new Map<string, Read>();

/**
 * Builds values as `JSON.parse` does, but refuses a repeated field and lets its caller read chosen fields in other
 * ways. The strings that it returns share no memory with the text, so they may be kept. An array or an object is
 * refused as soon as it is too long, before a schema can make an issue of each of its entries.
 */
export class JsonReader extends JsonScanner {
  #values = 0;

  /** Reads all of the text as one value. */
  whole<Value>(read: Read<Value>): Value {
    const value = read(this);
    this.expectEnd();
    return value;
  }

  value(): unknown {
    const code = this.peek();
    if (code === QUOTE) return this.#string();
    if (code === OPEN_OBJECT) return this.fields(NO_READERS);
    if (code === OPEN_ARRAY) return this.list(readValue);
    const start = this.at;
    this.skipScalar();
    return JSON.parse(this.text.slice(start, this.at));
  }

  /** An object, with `readers` for some of its fields. Any other value is read as it is, for a schema to refuse. */
  fields(readers: ReadonlyMap<string, Read>): unknown {
    if (this.peek() !== OPEN_OBJECT) return this.value();
    const fields: Fields = {};
    let count = 0;
    for (let more = this.#descend(CLOSE_OBJECT); more; more = this.next(CLOSE_OBJECT)) {
      if (count++ === LIMITS.listLength) throw tooMany(fieldOf(this.path), "fields");
      const key = this.#key();
      if (Object.hasOwn(fields, key)) throw this.#repeated(key);
      setField(fields, key, this.#entry(key, readers.get(key) ?? readValue));
    }
    return fields;
  }

  /** An array, whose entries `read` reads. Any other value is read as it is. */
  list(read: Read): unknown {
    if (this.peek() !== OPEN_ARRAY) return this.value();
    const list: unknown[] = [];
    for (let more = this.#descend(CLOSE_ARRAY); more; more = this.next(CLOSE_ARRAY)) {
      if (list.length === LIMITS.listLength) throw tooMany(fieldOf(this.path), "entries");
      list.push(this.#entry(list.length, read));
    }
    return list;
  }

  /** Walks the object at hand and builds nothing. `visit` must pass each field's value. */
  eachField(visit: (key: string) => void): void {
    for (let more = this.enter(CLOSE_OBJECT); more; more = this.next(CLOSE_OBJECT)) visit(this.#key());
  }

  #key(): string {
    this.expectKey();
    const key = this.#string();
    this.skipColon();
    return key;
  }

  #string(): string {
    const { at: start, escapeBytes } = this;
    this.skipString();
    const isCopied = this.at - start - 2 < SHORTEST_SHARED_SLICE && this.escapeBytes === escapeBytes;
    return isCopied ? this.text.slice(start + 1, this.at - 1) : JSON.parse(this.text.slice(start, this.at));
  }

  #descend(closer: number): boolean {
    if (this.path.length >= LIMITS.jsonDepth) throw this.tooDeep();
    return this.enter(closer);
  }

  #entry(step: string | number, read: Read): unknown {
    if (++this.#values > MOST_VALUES) throw tooMany(undefined, "values outside of bodies", MOST_VALUES);
    this.path.push(step);
    const value = read(this);
    this.path.pop();
    return value;
  }

  #repeated(key: string): ApiError {
    return invalid(fieldOf([...this.path, key]), `The field ${quote(key)} is given twice (${this.place()}). Keep one.`);
  }
}

export function tooMany(field: string | undefined, things: string, limit: number = LIMITS.listLength): ApiError {
  const cause = `${field ?? "The request"} has more than ${limit} ${things}, which is the limit for one call.`;
  return invalid(field, `${cause} Send fewer at a time.`);
}

/** A plain assignment to `__proto__` would set the object's prototype. */
export function setField(fields: Fields, key: string, value: unknown): void {
  if (key !== "__proto__") fields[key] = value;
  else Object.defineProperty(fields, key, { value, enumerable: true, writable: true, configurable: true });
}

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** A copy that keeps no larger string alive. */
export function detached(text: string): string {
  return text.length < SHORTEST_SHARED_SLICE ? text : JSON.parse(JSON.stringify(text));
}

/** A number that must not be taken for its value, such as `1.0` given as an id. No schema accepts it. */
export class Numeral {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}
