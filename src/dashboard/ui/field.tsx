import type { VNode } from "preact";
import { useContext, useId } from "preact/hooks";
import { FieldFault } from "./form.tsx";

export type Option = readonly [value: string, label: string];

interface Props {
  /** The API's name for it, which is how an error finds its field. */
  name: string;
  label: string;
  value: string;
  onChange: (value: string) => void;
  hint?: string;
  placeholder?: string;
  /** Makes it a select. */
  options?: readonly Option[];
  /** Makes it a text area for code. */
  rows?: number;
  secret?: boolean;
}

export function Field({ name, label, value, onChange, hint, placeholder, options, rows, secret }: Props): VNode {
  const id = useId();
  const fault = useContext(FieldFault);
  const error = fault?.field === name ? fault.message : undefined;
  const control = {
    id,
    name,
    value,
    "aria-invalid": error !== undefined,
    "aria-describedby": `${id}-note`,
    onInput: (event: { currentTarget: { value: string } }) => onChange(event.currentTarget.value),
  };
  const text = { ...control, placeholder, spellcheck: false, autocomplete: "off", autocapitalize: "off" } as const;
  return (
    <div class={rows ? "field whole" : "field"}>
      <label for={id}>{label}</label>
      {options ? (
        <select {...control}>
          {options.map(([option, words]) => (
            <option key={option} value={option}>
              {words}
            </option>
          ))}
        </select>
      ) : rows ? (
        <textarea {...text} rows={rows} />
      ) : secret ? (
        <input {...text} type="password" />
      ) : (
        <input {...text} type="text" />
      )}
      <p id={`${id}-note`} class={error ? "field-error" : "hint"} role={error ? "alert" : undefined}>
        {error ?? hint}
      </p>
    </div>
  );
}
