import type { VNode } from "preact";
import { hasCode } from "../../client/index.ts";
import { whyNotLoaded } from "../lib/fault.ts";
import type { Loaded } from "../lib/use-load.ts";
import { Button } from "./button.tsx";
import { Empty } from "./empty.tsx";
import { Notice } from "./notice.tsx";

type Props = { of: Omit<Loaded<unknown>, "data"> };

/** Stands in for data that has not come: a placeholder, or why it failed. */
export function Pending({ of: { error, reload } }: Props): VNode {
  if (error === undefined) return <div class="skeleton" role="status" aria-label="Loading" />;
  const message = whyNotLoaded(error);
  if (hasCode(error, "forbidden")) {
    return (
      <Empty icon="lock" title="This token may not see this">
        {message}
      </Empty>
    );
  }
  return (
    <Empty icon="alert" title="This could not be loaded" action={<Button onClick={reload}>Try again</Button>}>
      {message}
    </Empty>
  );
}

/** Says so when what is on screen is the last good answer, not a current one. */
export function Stale({ of: { error, reload } }: Props): VNode | null {
  if (error === undefined) return null;
  return (
    <Notice tone="warn" title="These figures are not live." alert action={<Button onClick={reload}>Try again</Button>}>
      {whyNotLoaded(error)}
    </Notice>
  );
}
