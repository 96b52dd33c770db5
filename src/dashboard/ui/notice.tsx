import type { ComponentChildren, VNode } from "preact";
import { Icon, type IconName } from "./icon.tsx";

export type Tone = "bad" | "warn" | "plain";

interface Props {
  tone: Tone;
  title?: string;
  icon?: IconName;
  /** A screen reader announces it. Not for text that changes with each poll. */
  alert?: boolean;
  action?: ComponentChildren;
  children?: ComponentChildren;
}

export function Notice({ tone, title, icon, alert, action, children }: Props): VNode {
  return (
    <div class={`notice ${tone}`} role={alert ? "alert" : undefined}>
      <Icon name={icon ?? (tone === "plain" ? "info" : "alert")} />
      <p>
        {title && <strong>{title} </strong>}
        {children}
      </p>
      {action}
    </div>
  );
}
