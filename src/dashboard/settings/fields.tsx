import type { VNode } from "preact";
import { sentenceCase } from "../lib/format.ts";
import { Field, type Option } from "../ui/field.tsx";
import type { Spec, Texts } from "./draft.ts";

interface Props {
  specs: Spec[];
  texts: Texts;
  onChange: (texts: Texts) => void;
}

export function SettingFields({ specs, texts, onChange }: Props): VNode {
  return (
    <div class="fields">
      {specs.map((spec) => (
        <Field
          key={spec.path}
          name={spec.path}
          label={spec.label}
          hint={spec.hint}
          placeholder={spec.empty}
          options={optionsOf(spec, texts[spec.path] ?? "")}
          value={texts[spec.path] ?? ""}
          onChange={(text) => onChange({ ...texts, [spec.path]: text })}
        />
      ))}
    </div>
  );
}

/** The choice that equals the default is offered only while it is the value. */
function optionsOf({ kind, empty }: Spec, value: string): Option[] | undefined {
  const choices = kind === "switch" ? ["off", "on"] : kind;
  if (typeof choices === "string") return undefined;
  const offered = new Set([...choices.filter((choice) => choice !== empty), value]);
  offered.delete("");
  const label = (choice: string): string => (kind === "switch" ? sentenceCase(choice) : choice);
  return [["", `${label(empty)} (default)`], ...[...offered].map((choice): Option => [choice, label(choice)])];
}
