import { LONGEST_TIMER_MS } from "../protocol/limits.ts";

/** A signal gets one listener however many calls share it: Node 20 warns of a leak at the eleventh. */
const listening = new WeakMap<AbortSignal, Set<() => void>>();

/** Calls `listener` when the signal aborts, or now if it has. Returns a function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  if (!signal || signal.aborted) return () => {};
  const listeners = listening.get(signal) ?? new Set();
  if (listeners.size === 0) signal.addEventListener("abort", tellAll);
  listening.set(signal, listeners.add(listener));
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) signal.removeEventListener("abort", tellAll);
  };
}

function tellAll({ target }: Event): void {
  for (const listener of listening.get(target as AbortSignal) ?? []) listener();
}

/** Resolves after `ms`, or as soon as the signal aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const wake = (): void => {
      clearTimeout(timer);
      stopListening();
      resolve();
    };
    const timer = setTimeout(wake, Math.min(ms, LONGEST_TIMER_MS));
    const stopListening = onAbort(signal, wake);
  });
}
