import { onAbort, sleep } from "./timing.ts";
import type { Name, Waiting } from "./types.ts";

/** How long an aborted call may take to answer, before its connection is dropped. */
const CANCEL_GRACE_MS = 3000;

function randomId(): string {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}

/**
 * Makes a call that may wait, and cancels it on the server when the signal aborts. The call is still heard out:
 * it may have been served first, and hanging up would lose what it took.
 */
export async function cancellable<Result>(
  { signal, waitMs, waitId }: Omit<Waiting, "waitMs"> & { waitMs?: number | false },
  cancel: (waitId: Name, hangUp: AbortSignal) => Promise<unknown>,
  call: (waitId: Name | undefined, hangUp?: AbortSignal) => Promise<Result>,
): Promise<Result> {
  if (!signal || !(waitMs || waitMs === false)) return call(waitId);
  signal.throwIfAborted();
  const id = waitId ?? randomId();
  const over = new AbortController();
  const stopListening = onAbort(signal, async () => {
    void sleep(CANCEL_GRACE_MS, over.signal).then(() => over.abort(signal.reason));
    // The cancellation can overtake the call, and then finds no wait.
    for (let pauseMs = 10; !over.signal.aborted; pauseMs *= 2) {
      await cancel(id, over.signal).catch(() => {});
      await sleep(pauseMs, over.signal);
    }
  });
  try {
    return await call(id, over.signal);
  } finally {
    stopListening();
    if (signal.aborted) over.abort(signal.reason);
  }
}
