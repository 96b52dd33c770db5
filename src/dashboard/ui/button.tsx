import type { ComponentChildren, VNode } from "preact";
import { Icon, type IconName } from "./icon.tsx";

interface Props {
  /** Absent, it submits its form. Null, it is disabled. */
  onClick?: (() => void) | null;
  kind?: "primary" | "danger" | "quiet";
  icon?: IconName;
  /** The name of a button that shows only its icon. */
  label?: string;
  busy?: boolean;
  children?: ComponentChildren;
}

export function Button({ onClick, kind, icon, label, busy, children }: Props): VNode {
  return (
    <button
      type={onClick === undefined ? "submit" : "button"}
      class={`button ${kind ?? ""} ${children === undefined ? "square" : ""}`}
      // Not `disabled`, which would drop the keyboard's focus.
      aria-disabled={onClick === null || busy}
      aria-label={label}
      title={label}
      onClick={() => busy || onClick?.()}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}
