import { type ComponentChildren, createContext, type VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Fault } from "../lib/fault.ts";
import type { Action } from "../lib/use-action.ts";
import { Notice } from "./notice.tsx";

/** The form's fault, under the name of the field that shows it. */
export const FieldFault = createContext<Fault | null>(null);

interface Props {
  action: Action;
  submit: () => Promise<void>;
  buttons: ComponentChildren;
  children: ComponentChildren;
}

/** A fault shows at the field that it names, which takes the focus. Any other shows above the buttons. */
export function Form({ action, submit, buttons, children }: Props): VNode {
  const form = useRef<HTMLFormElement>(null);
  const { fault } = action;
  const control = controlFor(form.current, fault?.field);
  useEffect(() => {
    if (fault) control?.focus();
  }, [fault, control]);
  return (
    <form
      ref={form}
      class="form"
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        action.run(submit);
      }}
    >
      <FieldFault value={fault && control ? { ...fault, field: control.name } : null}>{children}</FieldFault>
      <footer class="form-foot">
        {fault && !control && (
          <Notice tone="bad" alert>
            {fault.message}
          </Notice>
        )}
        <div class="buttons">{buttons}</div>
      </footer>
    </form>
  );
}

/** The control of that name, else the one that holds it (`config` for `config.url`), else its first part. */
function controlFor(form: HTMLFormElement | null, field: string | undefined): HTMLInputElement | undefined {
  if (form === null || field === undefined) return undefined;
  const controls = [...form.querySelectorAll<HTMLInputElement>("[name]")];
  const within = (part: string, whole: string): boolean => part.startsWith(`${whole}.`) || part.startsWith(`${whole}[`);
  return (
    controls.find(({ name }) => name === field) ??
    controls.findLast(({ name }) => within(field, name)) ??
    controls.find(({ name }) => within(name, field))
  );
}
