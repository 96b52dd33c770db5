// Only compiled. Each expected error shows that a type has not decayed to `any`.
import { hasCode, Millrace, type MillraceError } from "millrace/client";

const emails = new Millrace({ url: "https://example.com", token: "token" }).queue<{ to: string }>("emails");
await emails.send({ to: "ada" }, { delayMs: 5 });
emails.consume(({ body, attempts }) => body.to.repeat(attempts));
export const ready: number = (await emails.create({ retry: { maxAttempts: 3 } })).counts.ready;
export const fromEnv = (env: Record<string, string | undefined>) => new Millrace({ url: env.URL, token: env.TOKEN });
export const why = (error: MillraceError): string => (hasCode(error, "queue_full") ? "full" : error.message);

// @ts-expect-error
await emails.send({ text: "not a JsonText" });
// @ts-expect-error
await emails.send({ from: "ada" });
// @ts-expect-error
await emails.create({ overflow: "spill" });
// @ts-expect-error
export const closed: string = (await emails.view()).closed;
// @ts-expect-error
hasCode(null, "no_such_code");
