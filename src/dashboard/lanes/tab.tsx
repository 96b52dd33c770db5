import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { LaneView } from "../../client/index.ts";
import { STATES } from "../../protocol/names.ts";
import { sentenceCase } from "../lib/format.ts";
import { named, pollMs } from "../lib/listing.ts";
import { useSession } from "../lib/session.ts";
import { useLoad } from "../lib/use-load.ts";
import type { LiveProps } from "../queue/live.ts";
import { Button } from "../ui/button.tsx";
import { held } from "../ui/depth.tsx";
import { Empty } from "../ui/empty.tsx";
import { Pager, paged } from "../ui/pager.tsx";
import { Pending, Stale } from "../ui/pending.tsx";
import { Search } from "../ui/search.tsx";
import { LaneSettingsDialog, type OpenDialog } from "./dialogs.tsx";
import { inOrderOf, loadLanes } from "./listing.ts";
import { LaneRow } from "./row.tsx";

export function LanesTab({ live }: LiveProps): VNode {
  const { can } = useSession();
  const [{ text, page }, choose] = useState({ text: "", page: 0 });
  const [open, setOpen] = useState<OpenDialog | "declare" | null>(null);
  const body = useRef<HTMLTableSectionElement>(null);

  const load = async (): Promise<LaneView[]> => {
    const loaded = await loadLanes(live.queue);
    // A row must not move from under the pointer or the keyboard.
    return body.current?.matches(":hover, :focus-within") ? inOrderOf(lanes ?? [], loaded) : loaded;
  };
  const listing = useLoad({ key: "lanes", load, everyMs: pollMs, version: live.changes });
  const lanes: LaneView[] | undefined = listing.data;
  const { shown, pager } = paged(named(lanes ?? [], text), page, (next) => choose({ text, page: next }));
  const most = Math.max(...shown.map((lane) => held(lane.counts)));
  const close = (): void => setOpen(null);

  return (
    <>
      {lanes && <Stale of={listing} />}
      <div class="card">
        <div class="toolbar row spread">
          <Search label="Find a lane" main value={text} onChange={(typed) => choose({ text: typed, page: 0 })} />
          {can("putLane") && (
            <Button icon="plus" onClick={() => setOpen("declare")}>
              Declare a lane
            </Button>
          )}
        </div>
        {lanes === undefined && <Pending of={listing} />}
        {lanes && shown.length === 0 && (
          <Empty title={text === "" ? "No lanes" : "No lane matches"}>
            A lane is one sender's or tenant's line. It appears with its first message and goes with its last, unless it
            is declared.
          </Empty>
        )}
        {shown.length > 0 && (
          <table aria-label="Lanes">
            <thead>
              <tr>
                <th>Lane</th>
                <th>Status</th>
                <th>Backlog</th>
                {STATES.map((state) => (
                  <th key={state} class="figure">
                    {sentenceCase(state)}
                  </th>
                ))}
                <th class="figure">Size</th>
                <th>
                  <span class="unseen">Actions</span>
                </th>
              </tr>
            </thead>
            <tbody ref={body}>
              {shown.map((lane) => (
                <LaneRow key={lane.name} live={live} lane={lane} most={most} onOpen={setOpen} />
              ))}
            </tbody>
          </table>
        )}
        <Pager {...pager} />
      </div>
      {open === "declare" ? (
        <LaneSettingsDialog live={live} onClose={close} />
      ) : (
        open && <open.Dialog live={live} lane={open.lane} onClose={close} />
      )}
    </>
  );
}
