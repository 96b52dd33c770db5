import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Icon } from "./icon.tsx";

interface Props {
  label: string;
  value: string;
  onChange: (value: string) => void;
  onEnter?: () => void;
  /** The "/" key brings the focus here. */
  main?: boolean;
}

export function Search({ label, value, onChange, onEnter, main }: Props): VNode {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (!main) return;
    const jump = (event: KeyboardEvent): void => {
      if (event.key !== "/" || document.activeElement?.closest("input, textarea, select, dialog")) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener("keydown", jump);
    return () => removeEventListener("keydown", jump);
  }, [main]);

  return (
    <div class="search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label={label}
        aria-keyshortcuts={main ? "/" : undefined}
        placeholder={label}
        spellcheck={false}
        autocapitalize="off"
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
        onKeyDown={(event) => {
          if (event.key !== "Enter") return;
          // Else the same key press would act on a dialog that it opens.
          event.preventDefault();
          onEnter?.();
        }}
      />
    </div>
  );
}
