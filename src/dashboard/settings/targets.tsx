import type { VNode } from "preact";
import { REDACTED } from "../../protocol/names.ts";
import { useSession } from "../lib/session.ts";
import { useLoad } from "../lib/use-load.ts";
import { Button } from "../ui/button.tsx";
import { Field, type Option } from "../ui/field.tsx";
import type { Draft, TargetDraft } from "./model.ts";

const EXAMPLES: Record<string, string> = {
  http: '{"url": "https://example.com/hook", "secret": "whsec_…"}',
  queue: '{"queue": "another-queue"}',
  log: "Nothing is needed.",
};
const NAMING_FIELDS = ["delivery.target", "onExpire"];

export function Targets({ draft, onChange }: { draft: Draft; onChange: (draft: Draft) => void }): VNode {
  const { client, can } = useSession();
  const { targets, texts } = draft;
  const { data } = useLoad({ key: "dispatchers", load: () => client.listDispatchers() });
  const dispatchers = data?.dispatchers.map(({ name }) => name) ?? [];
  const editable = can("patchQueue");

  /** The settings that name the target follow it when it is renamed or removed. */
  const replace = (old: TargetDraft, next: TargetDraft[]): void => {
    const naming = NAMING_FIELDS.filter((path) => texts[path] && texts[path] === old.name);
    onChange({
      texts: { ...texts, ...Object.fromEntries(naming.map((path) => [path, next[0]?.name ?? ""])) },
      targets: targets.flatMap((target) => (target === old ? next : [target])),
    });
  };
  const add = (): void => {
    const name = targets.length === 0 ? "hook" : `hook-${targets.length + 1}`;
    onChange({ texts, targets: [...targets, { name, dispatcher: "http", config: "" }] });
  };
  return (
    <div class="stack">
      {targets.map((target, at) => {
        const path = `targets.${target.name}`;
        const set = (key: keyof TargetDraft) => (text: string) => replace(target, [{ ...target, [key]: text }]);
        const options = [...new Set([...dispatchers, target.dispatcher])].map((name): Option => [name, name]);
        return (
          <div key={at} class="target fields">
            <Field name={path} label="Target name" value={target.name} onChange={set("name")} />
            <Field
              name={`${path}.dispatcher`}
              label="Dispatcher"
              options={options}
              value={target.dispatcher}
              onChange={set("dispatcher")}
            />
            {editable && (
              <>
                <Field
                  name={`${path}.config`}
                  label="Config"
                  rows={Math.max(2, target.config.split("\n").length)}
                  placeholder={EXAMPLES[target.dispatcher]}
                  hint={
                    target.config.includes(REDACTED)
                      ? `Leave ${REDACTED} as it is to keep the stored value.`
                      : undefined
                  }
                  value={target.config}
                  onChange={set("config")}
                />
                <div class="whole">
                  <Button onClick={() => replace(target, [])}>Remove target</Button>
                </div>
              </>
            )}
          </div>
        );
      })}
      <div>
        {editable ? (
          <Button icon="plus" onClick={add}>
            Add a target
          </Button>
        ) : (
          targets.length === 0 && <p class="muted">None</p>
        )}
      </div>
    </div>
  );
}
