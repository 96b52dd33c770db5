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

/** Shows the latest toast. A failure stays until it is dismissed, or the page that it is about is left. */
export function Toaster(): VNode {
  const [current, setCurrent] = useState<Toast | null>(null);
  show = setCurrent;
  useEffect(() => {
    if (current === null) return;
    const hide = (): void => setCurrent(null);
    if (current.failed) {
      addEventListener("hashchange", hide);
      return () => removeEventListener("hashchange", hide);
    }
    const timer = setTimeout(hide, SHOWN_MS);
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
