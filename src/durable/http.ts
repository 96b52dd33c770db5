import { type Answer, JSON_TYPE, toResponse } from "../protocol/answer.ts";
import type { Call } from "../protocol/call.ts";
import { readInput } from "../protocol/read/index.ts";
import { isWait, serve } from "./handlers/serve.ts";
import type { Host } from "./host.ts";
import type { Caller, Wait } from "./waiting/wait.ts";

/** An orderly close shows only when a write fails, and the first write after it still succeeds. */
const HEARTBEAT_MS = 700;

const encoder = new TextEncoder();

/** Serves a call that came over HTTP. */
export function respond(host: Host, call: Call, bytes: Uint8Array, signal: AbortSignal): Response | Promise<Response> {
  const { promise: answered, resolve: reply } = Promise.withResolvers<Answer>();
  const caller: Caller = { holder: null, bytes: bytes.length, reply, present: () => !signal.aborted };
  const source = { bytes, contentType: call.contentType, query: call.query };
  const served = serve(host, call, (op) => readInput(op, source), caller);
  if (!isWait(served)) return toResponse(served);

  const hangUp = (): void => {
    host.waiters.drop(served);
    reply({ status: 499, json: null });
  };
  if (signal.aborted) hangUp();
  else signal.addEventListener("abort", hangUp, { once: true });
  return awaitAnswer(served, answered, hangUp);
}

/** A receive that waits always ends in a 200, so it can begin its reply early, and learn whether anyone listens. */
function awaitAnswer(wait: Wait, answered: Promise<Answer>, hangUp: () => void): Promise<Response> {
  if (wait.kind === "sender") return answered.then(toResponse);
  return new Promise((resolve) => {
    let writer: WritableStreamDefaultWriter | undefined;
    const heartbeat = setInterval(() => {
      if (writer === undefined) {
        const { readable, writable } = new IdentityTransformStream();
        writer = writable.getWriter();
        // A compressing proxy would hold the spaces back.
        const headers = { "content-type": JSON_TYPE, "cache-control": "no-store, no-transform" };
        resolve(new Response(readable, { headers }));
      }
      writer.write(encoder.encode(" ")).catch(hangUp);
    }, HEARTBEAT_MS);

    void answered.then((answer) => {
      clearInterval(heartbeat);
      if (writer === undefined) resolve(toResponse(answer));
      else Promise.all([writer.write(encoder.encode(answer.json ?? "")), writer.close()]).catch(hangUp);
    });
  });
}
