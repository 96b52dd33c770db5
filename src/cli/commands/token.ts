import type { Command } from "commander";
import type { Permission } from "../../client/index.ts";
import { PERMISSIONS } from "../../protocol/names.ts";
import { note, say } from "../output.ts";
import type { Session } from "../session.ts";
import { duration, laneOption, list } from "../values.ts";

interface Options {
  allow: Permission[];
  ttl: number;
  lane?: string;
}

export function addToken(program: Command, session: Session): void {
  program
    .command("token")
    .description("make a scoped token; needs the root token")
    .argument("<queues...>", "names, or prefixes that end in *")
    .requiredOption("--allow <permissions>", `some of ${PERMISSIONS.join(",")}`, list)
    .requiredOption("--ttl <duration>", "it expires after so long", duration)
    .addOption(laneOption("hold it to this lane"))
    .addHelpText("after", "\nExample:\n  millrace token jobs 'tenant-*' --allow send,read --ttl 30d")
    .action(async (queues: string[], { allow, ttl, lane }: Options) => {
      const reply = await session.millrace.createToken({ queues, allow, lane, ttlMs: ttl });
      await session.print(reply, async () => {
        await say(reply.token);
        note(`It expires at ${new Date(reply.expiresAt).toISOString()}.`);
      });
    });
}
