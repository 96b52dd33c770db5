import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { plural } from "../lib/format.ts";
import type { LiveProps } from "../queue/live.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { Prompt } from "../ui/prompt.tsx";

/** Redrives every dead message of a lane, or of the queue. */
export function RedriveAll({ live: { queue, view, change }, lane }: LiveProps & { lane: string | null }): VNode {
  const [asking, setAsking] = useState(false);
  const redrive = async (): Promise<string> => {
    const { redriven } = await change(queue.redrive({ lane }));
    if (redriven === 0)
      throw new Error("Nothing was redriven: there is no room. Drain the queue, or raise its capacity.");
    return `Redrove ${plural(redriven, "message")}.`;
  };
  const button = (
    <Button icon="redo" onClick={() => setAsking(true)}>
      Redrive all…
    </Button>
  );
  return (
    <>
      <Notice tone="plain" action={button}>
        Once the cause is fixed, a redrive sends these to the back of their lanes with fresh attempts.
      </Notice>
      {asking && (
        <Prompt title="Redrive dead messages" verb="Redrive" submit={redrive} onClose={() => setAsking(false)}>
          <p>
            <b>{lane === null ? plural(view.counts.dead, "message") : `The dead messages of ${lane}`}</b> will be
            delivered again, as many as there is room for.
          </p>
        </Prompt>
      )}
    </>
  );
}
