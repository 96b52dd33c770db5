import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { blame } from "../lib/fault.ts";
import { go, OVERVIEW_LINK, queueLink, useTitle } from "../lib/route.ts";
import { useSession } from "../lib/session.ts";
import { useAction } from "../lib/use-action.ts";
import { Button } from "../ui/button.tsx";
import { Field } from "../ui/field.tsx";
import { Form } from "../ui/form.tsx";
import { toast } from "../ui/toast.tsx";
import { Group, SettingsEditor } from "./editor.tsx";
import { fromDraft, toDraft } from "./model.ts";
import { PATTERNS, type Pattern } from "./patterns.ts";

export function CreatePage(): VNode {
  useTitle("New queue");
  const { client } = useSession();
  const action = useAction();
  const [name, setName] = useState("");
  const [pattern, setPattern] = useState(PATTERNS[0]);
  const [draft, setDraft] = useState(() => toDraft(pattern.settings));
  const [showsAll, setShowsAll] = useState(false);

  const choose = (chosen: Pattern): void => {
    setPattern(chosen);
    setDraft(toDraft(chosen.settings));
    action.clear();
  };
  const create = async (): Promise<void> => {
    const queue = client.queue(name.trim());
    await queue.create(fromDraft(draft)).catch(blame({ queue_exists: "queue", forbidden: "queue" }));
    toast(`Created ${queue.name}.`);
    go(queueLink(queue.name));
  };

  const buttons = (
    <>
      <label class="row aside">
        <input type="checkbox" checked={showsAll} onChange={() => setShowsAll(!showsAll)} />
        All settings
      </label>
      <a class="button" href={OVERVIEW_LINK}>
        Cancel
      </a>
      <Button kind="primary" busy={action.busy}>
        Create queue
      </Button>
    </>
  );
  return (
    <>
      <header>
        <h1>New queue</h1>
        <p class="muted">A pattern is only a set of settings. They combine, and can be changed later.</p>
      </header>
      <Form action={action} submit={create} buttons={buttons}>
        <div class="patterns" role="radiogroup" aria-label="Pattern">
          {PATTERNS.map((each) => (
            <label key={each.name} class="card pattern">
              <input type="radio" name="pattern" checked={each === pattern} onChange={() => choose(each)} />
              <b>{each.name}</b>
              <span class="hint">{each.about}</span>
            </label>
          ))}
        </div>
        <div class="card">
          <Group title="Queue" about="Its name is part of its URL, and cannot be changed.">
            <div class="fields">
              <Field name="queue" label="Name" hint="Letters, digits, _ . and -" value={name} onChange={setName} />
            </div>
          </Group>
          <SettingsEditor draft={draft} onChange={setDraft} only={showsAll ? undefined : pattern.shows} />
        </div>
      </Form>
    </>
  );
}
