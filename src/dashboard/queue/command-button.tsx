import type { VNode } from "preact";
import { sentenceCase } from "../lib/format.ts";
import { useSession } from "../lib/session.ts";
import { Button } from "../ui/button.tsx";
import type { IconName } from "../ui/icon.tsx";
import { report } from "../ui/toast.tsx";
import { COMMANDS, type Command } from "./commands.ts";
import type { LiveProps } from "./live.ts";

export function CommandButton({
  live,
  command,
  icon,
}: LiveProps & { command: Command; icon?: IconName }): VNode | null {
  if (!useSession().can(command)) return null;
  return (
    <Button icon={icon} onClick={() => report(() => COMMANDS[command](live))}>
      {sentenceCase(command)}
    </Button>
  );
}
