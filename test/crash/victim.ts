import { EventEmitter, once } from "node:events";
import { startServer } from "../../scripts/server.ts";
import { createApi } from "../support/api.ts";

const SILENCE_MS = 60_000;

/** A server that is killed and started again on the same data, and the one way that clients call it. */
export class Victim {
  /** Answers that no working server gives. */
  surprises = [];
  #events = new EventEmitter();
  #dataDir;
  #life;

  constructor() {
    this.#life = this.#start();
  }

  /** Answers `{ body, startedAt, endedAt }`, and `status` unless the call was cut short. While it is down, calls wait. */
  async call(method, path, body, expected = [200]) {
    let life = await this.#life;
    while (life.killed) life = await this.#life;
    const startedAt = Date.now();
    const signal = AbortSignal.any([life.over.signal, AbortSignal.timeout(SILENCE_MS)]);
    const reply = await life.api.call(method, path, body, { signal }).catch((error) => ({ error }));
    const times = { startedAt, endedAt: Date.now() };
    this.#events.emit("call");
    if (expected.includes(reply.status)) return { status: reply.status, body: reply.body, ...times };
    if (reply.error === undefined) this.surprises.push(`${method} ${path} answered ${reply.status}: ${reply.text}`);
    else if (reply.error.name === "TimeoutError") this.surprises.push(`${method} ${path} was never answered.`);
    return times;
  }

  /** Resolves when it is up, and so many more calls have ended. */
  async served(calls) {
    await this.#life;
    for (let n = 0; n < calls; n++) await once(this.#events, "call");
  }

  /** `kill -9`, and a new start. */
  async crash() {
    const life = await this.#life;
    life.killed = true;
    this.#life = life.server.kill().then(() => {
      life.over.abort();
      return this.#start();
    });
    await this.#life;
  }

  async stop() {
    await (await this.#life).server.stop();
  }

  async #start() {
    const server = await startServer({ dataDir: this.#dataDir, vars: { LOG_LEVEL: "error" } });
    this.#dataDir = server.dataDir;
    return { server, api: createApi(server), killed: false, over: new AbortController() };
  }
}
