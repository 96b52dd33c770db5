import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { STATES } from "../../protocol/names.ts";
import { count, sentenceCase } from "../lib/format.ts";
import { go, type MessageFilter, messagesLink } from "../lib/route.ts";
import type { LiveProps } from "../queue/live.ts";
import { Button } from "../ui/button.tsx";
import { Search } from "../ui/search.tsx";

interface Props extends LiveProps {
  filter: MessageFilter;
  onFind: (id: string, lane: string | null) => void;
  onRefresh: () => void;
}

export function MessageToolbar({ live: { view }, filter, onFind, onRefresh }: Props): VNode {
  const [id, setId] = useState("");
  const [lane, setLane] = useState(filter.lane ?? "");
  useEffect(() => setLane(filter.lane ?? ""), [filter.lane]);

  const showLane = (name: string): void => go(messagesLink(view.name, { ...filter, lane: name || null }));
  const typeLane = (name: string): void => {
    setLane(name);
    if (name === "") showLane(name);
  };
  return (
    <div class="toolbar row spread">
      <nav class="chips states" aria-label="State">
        {STATES.map((state) => (
          <a
            key={state}
            class="chip"
            href={messagesLink(view.name, { ...filter, state })}
            aria-current={state === filter.state}
          >
            <span class={`dot ${state}`} />
            {sentenceCase(state)} {filter.lane === null && <small>{count(view.counts[state])}</small>}
          </a>
        ))}
      </nav>
      <div class="row finders">
        <Search label="Lane" value={lane} onChange={typeLane} onEnter={() => showLane(lane)} />
        <Search label="Find by id" main value={id} onChange={setId} onEnter={() => id && onFind(id, lane || null)} />
        <Button icon="redo" label="Refresh" onClick={onRefresh} />
      </div>
    </div>
  );
}
