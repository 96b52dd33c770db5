import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { DEFAULT_LANE, SEVERITIES } from "../../protocol/names.ts";
import { badField, blame } from "../lib/fault.ts";
import { plural } from "../lib/format.ts";
import type { DialogProps } from "../queue/live.ts";
import { fromTexts, parseObject, type Spec, type Texts } from "../settings/draft.ts";
import { SettingFields } from "../settings/fields.tsx";
import { Prompt } from "../ui/prompt.tsx";
import { fromBodyText } from "./body.ts";
import { type Content, ContentFields } from "./content-fields.tsx";

const ENVELOPE: Spec[] = [
  { path: "id", label: "Id", kind: "text", empty: "Generated" },
  { path: "lane", label: "Lane", kind: "text", empty: DEFAULT_LANE },
  { path: "end", label: "End", kind: ["front"], empty: "back" },
  { path: "delayMs", label: "Delay", kind: "duration", empty: "None, or such as 30s" },
  { path: "ttlMs", label: "Time to live", kind: "duration", empty: "The queue's" },
  { path: "severity", label: "Severity", kind: SEVERITIES.filter((name) => name !== "payload"), empty: "payload" },
];

const WHY_DROPPED: Record<string, string> = {
  discard: "this queue discards everything",
  severity: "this queue does not take its severity",
  expired: "it had expired on arrival",
  overflow: "there is no room",
};

export function SendDialog({ live: { queue, change }, onClose }: DialogProps): VNode {
  const [content, setContent] = useState<Content>({ format: "json", text: '{"hello": "world"}', headers: "" });
  const [envelope, setEnvelope] = useState<Texts>({});

  const send = async (): Promise<string> => {
    const options = { ...fromTexts(ENVELOPE, envelope), headers: parseObject<string>("headers", content.headers) };
    const sending = queue.send(fromBodyText(content), options).catch(blame({ too_large: "body" }));
    const { id, status, reason, evicted } = await change(sending);
    if (status === "duplicate") throw badField("id", "This is a duplicate: its id is held or remembered in this lane.");
    if (status === "dropped") throw new Error(`The message was dropped: ${WHY_DROPPED[reason ?? ""] ?? reason}.`);
    return `Sent ${id}${evicted ? `, which evicted ${plural(evicted, "message")}` : ""}.`;
  };
  return (
    <Prompt title="Send a message" verb="Send" wide submit={send} onClose={onClose}>
      <ContentFields content={content} onChange={setContent} />
      <SettingFields specs={ENVELOPE} texts={envelope} onChange={setEnvelope} />
    </Prompt>
  );
}
