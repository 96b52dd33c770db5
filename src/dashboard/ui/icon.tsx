import type { VNode } from "preact";

const RING = "M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5Z";

const PATHS = {
  alert: "M8 2 1.5 13.5h13ZM8 6.5v3M8 11.6v.01",
  check: "m3 8.5 3.2 3.2L13 4.5",
  clock: `${RING}M8 4.75V8l2.25 1.5`,
  close: "m4 4 8 8M12 4l-8 8",
  down: "m4 6 4 4 4-4",
  flush: "m3 4 4 4-4 4M9 4l4 4-4 4",
  full: "M2.5 2.5h11M8 13.5V6M5 8.75l3-3 3 3",
  inbox: "M2 9l2-6h8l2 6v4H2ZM2 9h3.5l1 1.75h3l1-1.75H14",
  info: `${RING}M8 7.5V11M8 5.1v.01`,
  left: "m10 4-4 4 4 4",
  lock: "M3.5 7.5h9v6h-9ZM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5",
  more: "M3 7.6a.4.4 0 1 0 0 .8.4.4 0 0 0 0-.8M8 7.6a.4.4 0 1 0 0 .8.4.4 0 0 0 0-.8M13 7.6a.4.4 0 1 0 0 .8.4.4 0 0 0 0-.8",
  pause: "M5.5 3.5v9M10.5 3.5v9",
  play: "M5 3v10l7.5-5Z",
  plus: "M8 3v10M3 8h10",
  redo: "M13.25 8a5.25 5.25 0 1 1-1.75-3.9L13 5.5M13.25 2.25v3.5h-3.5",
  right: "m6 4 4 4-4 4",
  search: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9ZM10.5 10.5l3 3",
  send: "M14 2 2 6.5l5 2.5 2.5 5ZM14 2 7 9",
  stop: `${RING}M3.75 3.75l8.5 8.5`,
  up: "m4 10 4-4 4 4",
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
