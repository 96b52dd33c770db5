import type { ComponentChildren, VNode } from "preact";
import { useAction } from "../lib/use-action.ts";
import { Button } from "./button.tsx";
import { Dialog } from "./dialog.tsx";
import { Form } from "./form.tsx";
import { toast } from "./toast.tsx";

interface Props {
  title: string;
  verb: string;
  danger?: boolean;
  wide?: boolean;
  /** Does the work, and says what it did. */
  submit: () => Promise<string>;
  onClose: () => void;
  children: ComponentChildren;
}

/** A form in a dialog. It closes when its work succeeds, and keeps what was typed when it fails. */
export function Prompt({ title, verb, danger, wide, submit, onClose, children }: Props): VNode {
  const action = useAction();
  const finish = async (): Promise<void> => {
    toast(await submit());
    onClose();
  };
  const buttons = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button kind={danger ? "danger" : "primary"} busy={action.busy}>
        {verb}
      </Button>
    </>
  );
  return (
    <Dialog title={title} wide={wide} onClose={onClose}>
      <Form action={action} submit={finish} buttons={buttons}>
        {children}
      </Form>
    </Dialog>
  );
}
