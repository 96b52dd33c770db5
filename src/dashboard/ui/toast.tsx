import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { toFault } from "../lib/fault.ts";
import { Button } from "./button.tsx";
import { Icon } from "./icon.tsx";

const SHOWN_MS = 5000;

interface Toast {
  text: string;
  failed: boolean;
}

let show: (toast: Toast) => void = () => {};

export function toast(text: string): void {
  show({ text, failed: false });
}

export function toastFailure(text: string): void {
  show({ text, failed: true });
}

/** Runs work that needs no form, and tells how it went. */
export async function report(work: () => Promise<string>): Promise<void> {
  try {
    toast(await work());
  } catch (error) {
    toastFailure(toFault(error).message);
  }
}

/** Shows the latest toast. A failure stays until it is dismissed. */
export function Toaster(): VNode {
  const [current, setCurrent] = useState<Toast | null>(null);
  show = setCurrent;
  useEffect(() => {
    if (current === null || current.failed) return;
    const timer = setTimeout(() => setCurrent(null), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [current]);
  return (
    <div class="toaster" aria-live="polite">
      {current && (
        <div class={current.failed ? "toast failed" : "toast"}>
          <Icon name={current.failed ? "alert" : "check"} />
          <p>{current.text}</p>
          {current.failed && <Button kind="quiet" icon="close" label="Dismiss" onClick={() => setCurrent(null)} />}
        </div>
      )}
    </div>
  );
}
