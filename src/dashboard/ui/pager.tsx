import type { VNode } from "preact";
import { Button } from "./button.tsx";

interface Props {
  label: string;
  previous: (() => void) | null;
  next: (() => void) | null;
}

export function Pager({ label, previous, next }: Props): VNode | null {
  if (previous === null && next === null) return null;
  return (
    <nav class="pager" aria-label="Pages">
      <span>{label}</span>
      <Button icon="left" label="Previous page" onClick={previous} />
      <Button icon="right" label="Next page" onClick={next} />
    </nav>
  );
}
