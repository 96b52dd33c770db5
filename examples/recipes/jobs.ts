import { NackError } from "millrace/client";
import { millrace } from "./connect.ts";

const emails = millrace.queue<{ to: string }>("recipe-jobs");
await emails.create({ retry: { maxAttempts: 3, backoffMs: 100 } });
await emails.send({ to: "ada@example.com" });
await emails.send({ to: "nobody" });
await emails.close(); // So that the consumer ends once all is done.

const consumer = emails.consume(
  ({ body, attempts }) => {
    if (!body.to.includes("@")) throw new NackError("not an address", { action: "dead" });
    if (attempts < 3) throw new Error("the mail server is busy");
    console.log(`sent to ${body.to} on attempt ${attempts}`); // => sent to ada@example.com on attempt 3
  },
  { concurrency: 8, onError: () => {} },
);
await consumer.done;

for await (const dead of emails.peek({ state: "dead" })) console.log(dead.error); // => not an address
await emails.delete();
