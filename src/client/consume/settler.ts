import { LIMITS } from "../../protocol/limits.ts";
import type { SettleResult } from "../../protocol/replies.ts";
import { mergedAcks } from "../acks.ts";
import { describe } from "../errors.ts";
import type { NackOptions } from "../types.ts";
import type { Link } from "./link.ts";
import { NackError } from "./options.ts";

/** Tells the queue what became of a consumer's messages. Nothing here rejects: failures go to `report`. */
export class Settler {
  readonly #link: Link;
  readonly #report: (error: unknown) => void;
  readonly #ack: (receipt: string) => Promise<SettleResult>;
  readonly #underWay = new Set<Promise<unknown>>();
  /** Acks for the next receive to carry. */
  readonly #owed: string[] = [];

  constructor(link: Link, report: (error: unknown) => void) {
    this.#link = link;
    this.#report = report;
    this.#ack = mergedAcks((body) => link.settle("ack", body));
  }

  /** An ack that fails is owed, so it outlasts an outage. */
  ack(receipt: string): void {
    const call: Promise<unknown> = this.#ack(receipt).then(
      () => this.#underWay.delete(call),
      () => this.#underWay.delete(call) && this.owe([receipt]),
    );
    this.#underWay.add(call);
  }

  owe(receipts: string[]): void {
    this.#owed.push(...receipts);
  }

  /** As many as one call can carry. The rest leave now, since the next receive may be a long time coming. */
  takeOwed(): string[] {
    for (const receipt of this.#owed.splice(LIMITS.listLength)) this.ack(receipt);
    return this.#owed.splice(0);
  }

  async fail(receipt: string, error: unknown): Promise<void> {
    const { action, delayMs } = error instanceof NackError ? error : ({} as NackOptions);
    const why = describe(error).slice(0, LIMITS.errorChars).toWellFormed();
    await this.#call("nack", { receipts: [receipt], action, delayMs, error: why });
  }

  /** Gives back messages that no handler saw, without spending an attempt. */
  async defer(receipts: string[]): Promise<void> {
    for (let at = 0; at < receipts.length; at += LIMITS.listLength) {
      await this.#call("nack", { receipts: receipts.slice(at, at + LIMITS.listLength), action: "defer" });
    }
  }

  extend(receipts: string[], leaseMs: number | undefined): Promise<SettleResult[]> {
    return this.#call("extend", { receipts, leaseMs });
  }

  /** Waits for the acks under way, and gives those still owed a last try. */
  async finish(): Promise<void> {
    await Promise.all(this.#underWay);
    while (this.#owed.length > 0) await this.#call("ack", { receipts: this.#owed.splice(0, LIMITS.listLength) });
  }

  async #call(operation: "ack" | "nack" | "extend", fields: object): Promise<SettleResult[]> {
    try {
      return (await this.#link.settle(operation, JSON.stringify(fields))).results;
    } catch (error) {
      this.#report(error);
      return [];
    }
  }
}
