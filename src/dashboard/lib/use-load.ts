import { useEffect, useRef, useState } from "preact/hooks";

/** Every poll is a billed request, so a page that is left open slows down. */
const UNATTENDED_AFTER_MS = 5 * 60_000;
const UNATTENDED_POLL_MS = 30_000;

let touchedAt = Date.now();
for (const type of ["pointermove", "pointerdown", "keydown", "visibilitychange"]) {
  document.addEventListener(type, () => {
    touchedAt = Date.now();
  });
}

export interface Loaded<Data> {
  /** The last good answer. It stays through a failure. */
  data: Data | undefined;
  error: unknown;
  reload: () => void;
}

interface Source<Data> {
  /** Names what is loaded. When it changes, what was shown is dropped. */
  key: string;
  load: () => Promise<Data>;
  /** Makes it poll: one call at a time, and none while the page is hidden. */
  everyMs?: (data: Data | undefined) => number;
  /** When it changes, the data is loaded again and stays shown meanwhile. */
  version?: number;
}

export function useLoad<Data>({ key, load, everyMs, version }: Source<Data>): Loaded<Data> {
  const [result, setResult] = useState<{ key: string; data?: Data; error?: unknown }>({ key });
  const latest = useRef({ load, everyMs });
  latest.current = { load, everyMs };
  const restart = useRef(() => {});

  useEffect(() => {
    let timer: number | undefined;
    let data = result.key === key ? result.data : undefined;
    let turn = 0;

    const stop = (): void => {
      clearTimeout(timer);
      turn++;
    };
    const run = async (): Promise<void> => {
      stop();
      const polls = latest.current.everyMs;
      if (polls && document.hidden) return;
      const mine = turn;
      const outcome = await latest.current.load().then(
        (loaded) => ({ data: loaded }),
        (error: unknown) => ({ data, error }),
      );
      if (mine !== turn) return;
      data = outcome.data;
      setResult({ key, ...outcome });
      if (!polls) return;
      const unattended = Date.now() - touchedAt > UNATTENDED_AFTER_MS;
      timer = setTimeout(run, Math.max(polls(data), unattended ? UNATTENDED_POLL_MS : 0));
    };

    restart.current = run;
    if (latest.current.everyMs) document.addEventListener("visibilitychange", run);
    run();
    return () => {
      stop();
      restart.current = () => {};
      document.removeEventListener("visibilitychange", run);
    };
  }, [key, version]);

  const current = result.key === key ? result : undefined;
  return { data: current?.data, error: current?.error, reload: () => restart.current() };
}
