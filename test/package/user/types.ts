// Only compiled. Each expected error shows that a type has not decayed to `any`.
import { hasCode, Millrace } from "millrace/client";

const emails = new Millrace({ url: "https://example.com", token: "token" }).queue<{ to: string }>("emails");
await emails.send({ to: "ada" }, { delayMs: 5 });
emails.consume(({ body, attempts }) => body.to.repeat(attempts));
export const ready: number = (await emails.create({ retry: { maxAttempts: 3 } })).counts.ready;

// @ts-expect-error
await emails.send({ from: "ada" });
// @ts-expect-error
await emails.create({ overflow: "spill" });
// @ts-expect-error
export const closed: string = (await emails.view()).closed;
// @ts-expect-error
hasCode(null, "no_such_code");
