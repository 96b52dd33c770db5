import type { VNode } from "preact";
import type { State } from "../../protocol/names.ts";

interface Props {
  name: string;
  value: string;
  unit?: string;
  /** Shows the colour that stands for this state in bars and charts. */
  state?: State;
  href?: string;
}

export function Tile({ name, value, unit, state, href }: Props): VNode {
  return (
    <div class="tile">
      <dt>
        {state && <span class={`dot ${state}`} />}
        {href ? <a href={href}>{name}</a> : name}
      </dt>
      <dd>
        {value}
        {unit && <small>{unit}</small>}
      </dd>
    </div>
  );
}
