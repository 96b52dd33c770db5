import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { hasCode } from "../../client/index.ts";
import { DEFAULT_LANE, type State } from "../../protocol/names.ts";
import { toFault } from "../lib/fault.ts";
import type { MessageFilter } from "../lib/route.ts";
import { useSession } from "../lib/session.ts";
import { useCursors } from "../lib/use-cursors.ts";
import { useLoad } from "../lib/use-load.ts";
import type { LiveProps } from "../queue/live.ts";
import { RepairNotice } from "../queue/unavailable.tsx";
import { Empty } from "../ui/empty.tsx";
import { Pager } from "../ui/pager.tsx";
import { Pending, Stale } from "../ui/pending.tsx";
import { toastFailure } from "../ui/toast.tsx";
import type { ExactMessage } from "./body.ts";
import { MessageDialog } from "./dialog.tsx";
import { RedriveAll } from "./redrive.tsx";
import { MessageTable } from "./table.tsx";
import { MessageToolbar } from "./toolbar.tsx";

const PAGE_ROWS = 25;

const MEANINGS: Record<State, string> = {
  ready: "A ready message is waiting for a receiver, or for push delivery. Send one to see it here.",
  delayed: "A delayed message is waiting for its delay, or for its next attempt.",
  leased: "A leased message is with a receiver that has yet to ack it.",
  dead: "A message is dead once it has failed its last attempt. It would show here with its error.",
};

/** The list holds still while it is read: it loads again only on request, or after a change made here. */
export function MessagesTab({ live, filter }: LiveProps & { filter: MessageFilter }): VNode {
  const { queue, view } = live;
  const { state, lane } = filter;
  const { can } = useSession();
  const [open, setOpen] = useState<ExactMessage | null>(null);
  const { cursor, page, previous, next } = useCursors(JSON.stringify(filter));
  const listing = useLoad({
    key: JSON.stringify([filter, cursor]),
    load: () => queue.listMessages({ state, lane, limit: PAGE_ROWS, cursor }),
    version: live.changes,
  });
  const messages = listing.data?.messages;

  const find = (id: string, inLane: string | null): void => {
    queue.getMessage(id, { lane: inLane }).then(setOpen, (error: unknown) => {
      const elsewhere = inLane === null && hasCode(error, "message_not_found") && view.lanes > 0;
      const hint = `No message has that id in the lane "${DEFAULT_LANE}". Ids are unique only within a lane: name its lane too.`;
      toastFailure(elsewhere ? hint : toFault(error).message);
    });
  };
  return (
    <>
      {messages && <Stale of={listing} />}
      <RepairNotice queue={queue} error={listing.error} onRepaired={listing.reload} />
      <div class="card">
        <MessageToolbar live={live} filter={filter} onFind={find} onRefresh={listing.reload} />
        {messages === undefined && <Pending of={listing} />}
        {messages?.length === 0 && (
          <Empty title={`No ${page > 1 ? "more " : ""}${state} messages${lane === null ? "" : ` in ${lane}`}`}>
            {MEANINGS[state]}
          </Empty>
        )}
        {messages && messages.length > 0 && (
          <>
            {state === "dead" && can("redrive") && <RedriveAll live={live} lane={lane} />}
            <MessageTable messages={messages} onOpen={setOpen} />
          </>
        )}
        <Pager label={`Page ${page}`} previous={previous} next={next(listing.data?.cursor ?? null)} />
      </div>
      {open && <MessageDialog live={live} message={open} onClose={() => setOpen(null)} />}
    </>
  );
}
