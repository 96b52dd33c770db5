import { type ApiError, invalid } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { describeSlip, type Wanted } from "./json-slips.ts";
import { placeOf } from "./text.ts";
import { fieldOf } from "./wording.ts";

export const QUOTE = 0x22;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const MINUS = 0x2d;
const ZERO = 0x30;
/** In place of a character, past the end of the text. */
const END = -1;

/** For passing a value whose depth is judged later, or not at all. */
export const ANY_DEPTH = Number.POSITIVE_INFINITY;

/** ASCII that needs no escape. */
const PLAIN_RUN = /[ !#-[\]-\x7f]*/y;
/** A regular expression passes text faster than a loop, but takes longer to start. */
const LONG_RUN = 20;
const SHORT_ESCAPES = '"\\/bfnrt';
/** A surrogate pair, or else one code unit. */
const UNIT_ESCAPE = /\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}|\\u[0-9a-fA-F]{4}/y;
const WORDS = ["true", "false", "null"];

/** The closing brackets that `skipValue` awaits. Shared, since no scan starts inside another. */
const CLOSERS = new Uint8Array(LIMITS.jsonDepth);

/**
 * Checks JSON and finds where its values start and end, without building them. It takes what `JSON.parse` takes,
 * except for half a surrogate pair outside an escape, which UTF-8 could not carry.
 */
export class JsonScanner {
  readonly text: string;
  /** The next character to read. */
  at = 0;
  /** How many more bytes than characters the strings passed so far have in UTF-8. */
  extraBytes = 0;
  /** How many more bytes the escapes passed so far have than the UTF-8 that they stand for. */
  escapeBytes = 0;
  /** The way to the value at hand, for errors. */
  readonly path: (string | number)[] = [];
  readonly #firstLine: number;

  /** `firstLine` is for text that was cut from a file. */
  constructor(text: string, firstLine = 1) {
    this.text = text;
    this.#firstLine = firstLine;
  }

  /** Passes white space, and returns the code of the character after it. */
  peek(): number {
    for (; ; this.at++) {
      const code = this.#codeAt(this.at);
      if (code > 0x20 || (code !== 0x20 && code !== 0x0a && code !== 0x0d && code !== 0x09)) return code;
    }
  }

  atEnd(): boolean {
    return this.peek() === END;
  }

  expectEnd(): void {
    if (!this.atEnd()) throw this.slip("end");
  }

  /** Passes one value and returns its text, exactly as written. */
  verbatim(maxDepth: number = LIMITS.jsonDepth): string {
    this.peek();
    const start = this.at;
    this.skipValue(maxDepth);
    return this.text.slice(start, this.at);
  }

  /** A loop and not a recursion, so that no depth can overflow the stack. */
  skipValue(maxDepth: number = LIMITS.jsonDepth): void {
    let closers = CLOSERS;
    let depth = 0;
    do {
      const code = this.peek();
      if (code === QUOTE) this.skipString();
      else if (code === OPEN_OBJECT || code === OPEN_ARRAY) {
        if (depth >= maxDepth) throw this.tooDeep();
        if (depth === closers.length) closers = doubled(closers);
        const closer = code === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY;
        if (this.enter(closer)) {
          closers[depth++] = closer;
          if (closer === CLOSE_OBJECT) this.#skipKey();
          continue;
        }
      } else this.skipScalar();
      while (depth > 0 && !this.next(closers[depth - 1] as number)) depth--;
      if (depth > 0 && closers[depth - 1] === CLOSE_OBJECT) this.#skipKey();
    } while (depth > 0);
  }

  /** Passes the opening bracket at hand. False, and past the closing one too, if there is nothing between them. */
  enter(closer: number): boolean {
    this.at++;
    if (this.peek() !== closer) return true;
    this.at++;
    return false;
  }

  /** Passes what follows an entry: true for a comma, false for the closing bracket. */
  next(closer: number): boolean {
    const code = this.peek();
    if (code !== COMMA && code !== closer) throw this.slip(closer === CLOSE_OBJECT ? "objectEnd" : "arrayEnd");
    this.at++;
    return code === COMMA;
  }

  /** Passes the string whose opening quote is at hand. */
  skipString(): void {
    const { text } = this;
    let at = this.at + 1;
    let runStart = at;
    while (at < text.length) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) {
        this.at = at + 1;
        return;
      }
      if (code === BACKSLASH) runStart = at = this.#skipEscape(at);
      else if (code < 0x20 || code >= 0x80) runStart = at = this.#skipWide(code, at);
      else if (++at - runStart >= LONG_RUN) at = endOf(PLAIN_RUN, text, at);
    }
    throw this.slip("stringEnd", at);
  }

  /** Passes a number, `true`, `false` or `null`. */
  skipScalar(): void {
    let { at } = this;
    const first = this.#codeAt(at);
    if (first !== MINUS && !isDigit(first)) {
      const word = WORDS.find((word) => word.charCodeAt(0) === first);
      if (word === undefined || !this.text.startsWith(word, at)) throw this.slip("value");
      this.at += word.length;
      return;
    }
    if (first === MINUS) at++;
    at = this.#codeAt(at) === ZERO ? at + 1 : this.#skipDigits(at);
    if (this.#codeAt(at) === 0x2e) at = this.#skipDigits(at + 1);
    if ((this.#codeAt(at) | 0x20) === 0x65) {
      const sign = this.#codeAt(at + 1);
      at = this.#skipDigits(sign === MINUS || sign === 0x2b ? at + 2 : at + 1);
    }
    this.at = at;
  }

  protected expectKey(): void {
    if (this.peek() !== QUOTE) throw this.slip("key");
  }

  protected skipColon(): void {
    if (this.peek() !== COLON) throw this.slip("colon");
    this.at++;
  }

  protected place(at: number = this.at): string {
    const { line, column } = placeOf(this.text, at);
    return `line ${line + this.#firstLine - 1}, column ${column}`;
  }

  protected tooDeep(): ApiError {
    const cause = `JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels at ${this.place()}.`;
    return invalid(fieldOf(this.path.slice(0, 3)), `${cause} Flatten it, or send it as a string.`);
  }

  private slip(wanted: Wanted, at: number = this.at): ApiError {
    return invalid(undefined, `Invalid JSON at ${this.place(at)}: ${describeSlip(this.text, at, wanted)}`);
  }

  /** Reading past the end would give NaN, and make V8 compile every caller for doubles. */
  #codeAt(at: number): number {
    return at < this.text.length ? this.text.charCodeAt(at) : END;
  }

  #skipKey(): void {
    this.expectKey();
    this.skipString();
    this.skipColon();
  }

  #skipDigits(from: number): number {
    let at = from;
    while (isDigit(this.#codeAt(at))) at++;
    if (at === from) throw this.slip("digit", at);
    return at;
  }

  #skipEscape(at: number): number {
    const letter = this.text[at + 1] ?? "u";
    if (letter === '"' || SHORT_ESCAPES.includes(letter)) {
      this.escapeBytes++;
      return at + 2;
    }
    const end = endOf(UNIT_ESCAPE, this.text, at);
    if (end < 0) throw this.slip("escape", at);
    const unit = Number.parseInt(this.text.slice(at + 2, at + 6), 16);
    this.escapeBytes += end - at === 6 ? 6 - unitBytes(unit) : 12 - 4;
    return end;
  }

  /** Passes a character beyond ASCII, and refuses a control character. */
  #skipWide(code: number, at: number): number {
    const isSurrogate = (code & 0xf800) === 0xd800;
    const isPair = isSurrogate && code < 0xdc00 && (this.#codeAt(at + 1) & 0xfc00) === 0xdc00;
    if (code < 0x20 || (isSurrogate && !isPair)) throw this.slip("stringEnd", at);
    this.extraBytes += unitBytes(code) - 1;
    return isPair ? at + 2 : at + 1;
  }
}

/** Where the sticky `pattern` ends if it starts at `from`; -1 if it does not match. */
function endOf(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

function unitBytes(unit: number): number {
  if (unit < 0x80) return 1;
  return unit < 0x800 ? 2 : 3;
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= ZERO + 9;
}

function doubled(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const larger = new Uint8Array(2 * bytes.length);
  larger.set(bytes);
  return larger;
}
