import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { blame } from "../lib/fault.ts";
import type { DialogProps } from "../queue/live.ts";
import { fromTexts, parseObject, type Spec, type Texts } from "../settings/draft.ts";
import { SettingFields } from "../settings/fields.tsx";
import { Prompt } from "../ui/prompt.tsx";
import { type ExactMessage, fromBodyText, toBodyText } from "./body.ts";
import { type Content, ContentFields } from "./content-fields.tsx";

const TTL: Spec[] = [
  {
    path: "ttlMs",
    label: "Time to live",
    kind: "duration",
    empty: "Unchanged",
    hint: "Such as 10m, or off for never.",
  },
];

export function EditDialog({
  live: { queue, change },
  message,
  onClose,
}: DialogProps & { message: ExactMessage }): VNode {
  const [before] = useState<Content>(() => ({
    ...toBodyText(message.body),
    headers: Object.keys(message.headers).length === 0 ? "" : JSON.stringify(message.headers),
  }));
  const [content, setContent] = useState(before);
  const [ttl, setTtl] = useState<Texts>({});

  const save = async (): Promise<string> => {
    const sameBody = content.text === before.text && content.format === before.format;
    const update = queue.updateMessage(message.id, {
      ...fromTexts(TTL, ttl),
      lane: message.lane,
      body: sameBody ? undefined : fromBodyText(content),
      headers: content.headers === before.headers ? undefined : (parseObject<string>("headers", content.headers) ?? {}),
    });
    await change(update.catch(blame({ too_large: "body" })));
    return "Saved. The message keeps its place.";
  };
  return (
    <Prompt title={`Edit ${message.id}`} verb="Save" wide submit={save} onClose={onClose}>
      <ContentFields content={content} onChange={setContent} />
      <SettingFields specs={TTL} texts={ttl} onChange={setTtl} />
    </Prompt>
  );
}
