import assert from "node:assert/strict";
import { BODY_MARK } from "../workers/activity.ts";

const SERIAL_DIGITS = 8;

/** Makes numbered bodies, and throws unless each comes back whole and exactly once. */
export class Ledger {
  readonly #filler: string;
  readonly #arrived: boolean[] = [];
  #outstanding = 0;

  constructor(bodyBytes = 256) {
    this.#filler = BODY_MARK.padEnd(bodyBytes - SERIAL_DIGITS, "abcdefghijklmnopqrstuvwxyz");
  }

  /** Issued, and not yet back. */
  get outstanding(): number {
    return this.#outstanding;
  }

  /** It needs no escaping in JSON. */
  issue(): string {
    this.#outstanding++;
    return String(this.#arrived.push(false) - 1).padStart(SERIAL_DIGITS, "0") + this.#filler;
  }

  arrive(body: string): void {
    const serial = Number(body.slice(0, SERIAL_DIGITS));
    if (this.#arrived[serial]) throw new Error(`Message ${serial} arrived twice.`);
    if (this.#arrived[serial] === undefined || body.slice(SERIAL_DIGITS) !== this.#filler) {
      throw new Error(`A message arrived that was never sent: ${body.slice(0, 60)}`);
    }
    this.#arrived[serial] = true;
    this.#outstanding--;
  }

  close(): void {
    assert.equal(this.#outstanding, 0, `${this.#outstanding} messages never arrived.`);
  }
}
