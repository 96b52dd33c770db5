import { type LaneSettings, resolveLaneSettings } from "../../protocol/settings.ts";
import type { Queue } from "../queue.ts";
import { byKey, SortedSet } from "../sorted-set.ts";
import { Lane } from "./lane.ts";
import { carryDebt, refilledAt, tokens } from "./rate.ts";

/** A queue's lanes, and all that follows from the state of each. */
export class Lanes {
  readonly byName = new SortedSet<Lane>((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0));
  readonly byWake = new SortedSet<Lane>((a, b) => (a.wakeAt ?? 0) - (b.wakeAt ?? 0) || a.key - b.key);
  /** Drained lanes that no receive has reported yet. */
  readonly unreported = new SortedSet<Lane>(byKey);
  /** By then every lane that only its debt keeps has paid it off. */
  vacantUntil = 0;
  readonly #queue: Queue;
  readonly #lanes = new Map<string, Lane>();
  /** Only eviction needs a ranking, so it is brought up to date only when asked for. */
  readonly #byReady = new SortedSet<Lane>((a, b) => b.ranked - a.ranked || a.key - b.key);
  readonly #unranked = new Set<Lane>();
  #defaults: { given: object; settings: LaneSettings } | null = null;

  constructor(queue: Queue) {
    this.#queue = queue;
  }

  get size(): number {
    return this.#lanes.size;
  }

  /** One object, which all the lanes that were not declared share. */
  get defaults(): LaneSettings {
    const given = this.#queue.settings.laneDefaults;
    if (this.#defaults?.given !== given) this.#defaults = { given, settings: resolveLaneSettings(given) };
    return this.#defaults.settings;
  }

  get(name: string): Lane | undefined {
    return this.#lanes.get(name);
  }

  /** The lane, made if need be. The caller gives it a reason to exist before it is next refreshed. */
  obtain(name: string): Lane {
    const known = this.#lanes.get(name);
    if (known !== undefined) return known;
    const lane = new Lane(this.#queue.newKey(), name, this.defaults, this.#queue.now);
    this.restore(lane);
    this.#queue.changes.save(lane);
    return lane;
  }

  restore(lane: Lane): void {
    lane.settings = this.#settingsOf(lane);
    this.#lanes.set(lane.name, lane);
    this.byName.add(lane);
  }

  /** Puts a change of its own settings, or of the defaults, into force. */
  reconfigure(lane: Lane): void {
    const { changes, now } = this.#queue;
    const settings = this.#settingsOf(lane);
    if (lane.debt !== null) {
      lane.debt = carryDebt(lane.settings.rate, settings.rate, lane.debt, now);
      changes.save(lane);
    }
    lane.settings = settings;
    this.refresh(lane);
  }

  /** Follows every change to a lane or its messages. A lane with no reason left to exist goes here. */
  refresh(lane: Lane): void {
    const queue = this.#queue;
    queue.scheduler.refresh(lane);
    queue.stirred.add(lane.name);
    this.#unranked.add(lane);
    if (lane.closed || lane.drainReported || this.unreported.size > 0) this.#noteDrain(lane);

    const vacant = lane.own === null && lane.byId.size === 0 && lane.lines.notice.size === 0;
    const wakeAt = this.#wakeAt(lane, vacant);
    if (wakeAt !== lane.wakeAt) {
      this.byWake.delete(lane);
      lane.wakeAt = wakeAt;
      if (wakeAt !== null) this.byWake.add(lane);
    }
    if (vacant && wakeAt === null) this.#forget(lane);
  }

  /** The lane with the most ready messages. */
  longest(): Lane | undefined {
    for (const lane of this.#unranked) {
      this.#byReady.delete(lane);
      lane.ranked = lane.lines.ready.size;
      this.#byReady.add(lane);
    }
    this.#unranked.clear();
    return this.#byReady.first;
  }

  #settingsOf(lane: Lane): LaneSettings {
    return lane.own === null ? this.defaults : resolveLaneSettings(this.#queue.settings.laneDefaults, lane.own);
  }

  #noteDrain(lane: Lane): void {
    if (lane.drainReported && !lane.drained) {
      lane.drainReported = false;
      this.#queue.changes.save(lane);
    }
    this.unreported.delete(lane);
    if (lane.drained && !lane.drainReported) this.unreported.add(lane);
  }

  /** When a token frees one more message, or when a vacant lane has paid off its debt. */
  #wakeAt({ debt, settings: { rate }, lines }: Lane, vacant: boolean): number | null {
    if (debt === null || rate === null) return null;
    const { now, settings } = this.#queue;
    const held = tokens(rate, debt, now);
    if (held === rate.limit) return null;
    const paidAt = refilledAt(rate, debt, rate.limit);
    if (vacant) this.vacantUntil = Math.max(this.vacantUntil, paidAt);
    // At a rendezvous the messages wait with their senders.
    if (lines.ready.size > held || settings.capacity === 0) return refilledAt(rate, debt, held + 1);
    return vacant ? paidAt : null;
  }

  #forget(lane: Lane): void {
    this.#lanes.delete(lane.name);
    this.byName.delete(lane);
    this.#byReady.delete(lane);
    this.#unranked.delete(lane);
    this.#queue.changes.drop(lane);
  }
}
