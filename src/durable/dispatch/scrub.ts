import { REDACTED } from "../../protocol/names.ts";
import type { Target } from "../../protocol/settings.ts";
import { mapSecrets, stringsIn, urlsIn } from "./secrets.ts";

const ERROR_CHARS = 300;
/** Shorter values, such as a header's "1", are no secrets, and masking them would garble a status. */
const SHORTEST_SECRET = 4;
/** For a part of a value, and for the Worker's variables, most of which are ordinary words. */
const SHORTEST_TOKEN = 8;
const URL_IN_TEXT = /\b([a-z][a-z0-9+]{0,15}:\/\/)(?:[^\s/?#]*@)?([^\s/?#]*)\S*/gi;

/** Makes an error fit for the view and the log, which people may read who may not see the target's config. */
export function scrub(error: string, target: Target, env: object): string {
  let text = error.replace(URL_IN_TEXT, "$1$2");
  for (const secret of secretsOf(target, env)) text = text.replaceAll(secret, REDACTED);
  text = text.replace(/[\p{Cc}\s]+/gu, " ").trim();
  return (text.length > ERROR_CHARS ? `${text.slice(0, ERROR_CHARS - 1)}…` : text).toWellFormed();
}

/** Longest first, so that masking one never leaves the rest of another. */
function secretsOf(target: Target, env: object): string[] {
  const values: string[] = [];
  mapSecrets(target, (value) => values.push(...stringsIn(value)));
  for (const url of urlsIn(target.config)) values.push(url.pathname, url.search.slice(1), url.password);

  const parts = values.flatMap((value) => value.split(/[\s&=]|^whsec_/));
  const variables = Object.values(env).filter((value) => typeof value === "string");
  return [
    ...values.filter((value) => value.length >= SHORTEST_SECRET),
    ...[...parts, ...variables].filter((value) => value.length >= SHORTEST_TOKEN),
  ].sort((a, b) => b.length - a.length);
}
