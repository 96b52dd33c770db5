import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { blame } from "../lib/fault.ts";
import { useSession } from "../lib/session.ts";
import { useAction } from "../lib/use-action.ts";
import type { LiveProps } from "../queue/live.ts";
import { Button } from "../ui/button.tsx";
import { Form } from "../ui/form.tsx";
import { toast } from "../ui/toast.tsx";
import { mergePatch } from "./draft.ts";
import { SettingsEditor } from "./editor.tsx";
import { fromDraft, toDraft, withoutDefaults } from "./model.ts";
import type { Unsaved } from "./unsaved.ts";

interface Props extends LiveProps, Unsaved {
  setting: string | null;
}

/** Saves only what was changed here, so that it undoes nothing that someone else changed meanwhile. */
export function SettingsTab({ live: { queue, view, change }, setting, edit, setEdit }: Props): VNode {
  const editable = useSession().can("patchQueue");
  const action = useAction();
  // The reply to a save shows until the next poll replaces the view that it was made over.
  const [saved, setSaved] = useState({ over: view, settings: view.settings });
  const polled = useRef(view);
  polled.current = view;
  const current = toDraft(withoutDefaults(saved.over === view ? saved.settings : view.settings));

  useEffect(() => {
    if (setting !== null) document.getElementsByName(setting)[0]?.focus();
  }, [setting]);

  const save = async (): Promise<void> => {
    if (edit === null) return;
    const patch = mergePatch(fromDraft(edit.base), fromDraft(edit.draft));
    const { settings } = await change(queue.patch(patch).catch(blame({ conflict: "unit" })));
    setSaved({ over: polled.current, settings });
    setEdit(null);
    toast("Saved the settings.");
  };
  const undo = (): void => {
    setEdit(null);
    action.clear();
  };

  const editor = (
    <fieldset class="card" disabled={!editable}>
      <SettingsEditor
        draft={edit?.draft ?? current}
        onChange={(draft) => setEdit({ base: edit?.base ?? current, draft })}
      />
    </fieldset>
  );
  if (!editable) return editor;
  const buttons = (
    <>
      <span class="hint aside">{edit ? "Unsaved changes" : "An empty field takes its default."}</span>
      <Button onClick={edit ? undo : null}>Undo</Button>
      <Button kind="primary" busy={action.busy || edit === null}>
        Save
      </Button>
    </>
  );
  return (
    <Form action={action} submit={save} buttons={buttons}>
      {editor}
    </Form>
  );
}
