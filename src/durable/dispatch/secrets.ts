import type { Target } from "../../protocol/settings.ts";
import { findDispatcher } from "./registry.ts";

type Config = Record<string, unknown>;

/** Where a secret is: a field of the config, or `headers` and a header's name. */
export type SecretPath = [field: string] | [field: "headers", name: string];

/** A copy of the target's config, with each secret in it replaced. */
export function mapSecrets(target: Target, replace: (value: unknown, path: SecretPath) => unknown): Config {
  // Only a dispatcher can say what is secret, so all of the config is once that has left the code.
  const dispatcher = findDispatcher(target.dispatcher);
  const isSecret = (field: string): boolean =>
    dispatcher === undefined || field === "secret" || field === "headers" || !!dispatcher.secrets?.includes(field);

  return mapValues(target.config ?? {}, (value, field) => {
    if (value === null || !isSecret(field)) return value;
    if (field !== "headers" || !isRecord(value)) return replace(value, [field]);
    return mapValues(value, (header, name) => (header === null ? null : replace(header, [field, name])));
  });
}

export function secretAt(target: Target, [field, name]: SecretPath): unknown {
  const value = Object.entries(target.config ?? {}).find(([key]) => key === field)?.[1];
  if (name === undefined) return value;
  if (!isRecord(value)) return undefined;
  return Object.entries(value).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}

/** Every string in a JSON value, at any depth. */
export function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}

export function urlsIn(value: unknown): URL[] {
  return stringsIn(value)
    .filter((text) => URL.canParse(text))
    .map((text) => new URL(text))
    .filter((url) => url.host !== "");
}

export function mapValues<From, To>(
  record: Record<string, From>,
  map: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}

function isRecord(value: unknown): value is Config {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
