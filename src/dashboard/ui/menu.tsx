import type { VNode } from "preact";
import { useId, useRef } from "preact/hooks";
import { Icon } from "./icon.tsx";

export interface MenuItem {
  label: string;
  danger?: boolean;
  run: () => void;
}

const GAP_PX = 6;

/** A native popover, so Escape and a click outside close it, and Tab walks through it. So do the arrows. */
export function Menu({ label, items }: { label: string; items: (MenuItem | false)[] }): VNode | null {
  const id = useId();
  const opener = useRef<HTMLButtonElement>(null);
  const list = useRef<HTMLDivElement>(null);
  const offered = items.filter((item) => item !== false);
  if (offered.length === 0) return null;

  const place = (): void => {
    if (!opener.current || !list.current) return;
    const { bottom, right } = opener.current.getBoundingClientRect();
    list.current.style.setProperty("--top", `${bottom + scrollY + GAP_PX}px`);
    list.current.style.setProperty("--right", `${right + scrollX}px`);
  };
  const choose = (item: MenuItem): void => {
    list.current?.hidePopover();
    item.run();
  };
  const step = (event: KeyboardEvent): void => {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (by === undefined || !list.current?.matches(":popover-open")) return;
    event.preventDefault();
    const buttons = [...list.current.querySelectorAll("button")];
    const at = buttons.findIndex((button) => button.matches(":focus"));
    buttons.at(at === -1 ? Math.min(by, 0) : (at + by) % buttons.length)?.focus();
  };
  return (
    <>
      <button
        ref={opener}
        type="button"
        class="button square"
        popovertarget={id}
        aria-label={label}
        onClick={place}
        onKeyDown={step}
      >
        <Icon name="more" />
      </button>
      <div ref={list} id={id} class="menu" popover="auto">
        {offered.map((item) => (
          <button
            key={item.label}
            type="button"
            class={item.danger ? "harmful" : ""}
            onClick={() => choose(item)}
            onKeyDown={step}
          >
            {item.label}
          </button>
        ))}
      </div>
    </>
  );
}
