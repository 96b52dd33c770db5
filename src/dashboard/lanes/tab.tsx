import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { hasCode, type LaneView, type Page } from "../../client/index.ts";
import { STATES } from "../../protocol/names.ts";
import { plural, sentenceCase } from "../lib/format.ts";
import { useSession } from "../lib/session.ts";
import { useCursors } from "../lib/use-cursors.ts";
import { useLoad } from "../lib/use-load.ts";
import type { LiveProps } from "../queue/live.ts";
import { Button } from "../ui/button.tsx";
import { held } from "../ui/depth.tsx";
import { Empty } from "../ui/empty.tsx";
import { Pager } from "../ui/pager.tsx";
import { Pending, Stale } from "../ui/pending.tsx";
import { Search } from "../ui/search.tsx";
import { LaneSettingsDialog, type OpenDialog } from "./dialogs.tsx";
import { LaneRow } from "./row.tsx";

const POLL_MS = 3000;
const PAGE_ROWS = 50;

export function LanesTab({ live }: LiveProps): VNode {
  const { queue, view } = live;
  const { can } = useSession();
  const [typed, setTyped] = useState("");
  const [sought, setSought] = useState("");
  const [open, setOpen] = useState<OpenDialog | "declare" | null>(null);
  const { cursor, page, previous, next } = useCursors(sought);

  const load = async (): Promise<Page<"lanes", LaneView>> => {
    if (sought === "") return queue.listLanes({ limit: PAGE_ROWS, cursor });
    try {
      return { lanes: [await queue.lane(sought).view()], cursor: null };
    } catch (error) {
      if (hasCode(error, "lane_not_found", "invalid")) return { lanes: [], cursor: null };
      throw error;
    }
  };
  const listing = useLoad({
    key: JSON.stringify([sought, cursor]),
    load,
    everyMs: () => POLL_MS,
    version: live.changes,
  });
  const lanes = listing.data?.lanes;
  const most = Math.max(...(lanes ?? []).map((lane) => held(lane.counts)));
  const onType = (text: string): void => {
    setTyped(text);
    if (text === "") setSought("");
  };
  const close = (): void => setOpen(null);

  return (
    <>
      {lanes && <Stale of={listing} />}
      <div class="card">
        <div class="toolbar row spread">
          <Search label="Find a lane" main value={typed} onChange={onType} onEnter={() => setSought(typed)} />
          {can("putLane") && (
            <Button icon="plus" onClick={() => setOpen("declare")}>
              Declare a lane
            </Button>
          )}
        </div>
        {lanes === undefined && <Pending of={listing} />}
        {lanes?.length === 0 && (
          <Empty title={sought === "" ? "No lanes" : "No lane has that name"}>
            A lane is one sender's or tenant's line. It appears with its first message and goes with its last, unless it
            is declared.
          </Empty>
        )}
        {lanes && lanes.length > 0 && (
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
            <tbody>
              {lanes.map((lane) => (
                <LaneRow key={lane.name} live={live} lane={lane} most={most} onOpen={setOpen} />
              ))}
            </tbody>
          </table>
        )}
        <Pager
          label={`Page ${page} · ${plural(view.lanes, "lane")}`}
          previous={previous}
          next={next(listing.data?.cursor ?? null)}
        />
      </div>
      {open === "declare" ? (
        <LaneSettingsDialog live={live} onClose={close} />
      ) : (
        open && <open.Dialog live={live} lane={open.lane} onClose={close} />
      )}
    </>
  );
}
