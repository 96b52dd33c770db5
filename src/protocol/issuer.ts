import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import type { Variables } from "./env.ts";

const fingerprints = new Map<string, string>();

/** The root tokens in force, the current one first. A secret piped from `echo` ends in a line break: that is cut. */
export function rootTokens(env: Variables): string[] {
  const current = env.MILLRACE_TOKEN?.trim();
  if (!current) return [];
  const previous = env.MILLRACE_PREVIOUS_TOKEN?.trim();
  return previous ? [current, previous] : [current];
}

/** Names a root token without giving it away. Pass only configured tokens: each is remembered. */
export function issuerOf(rootToken: string): string {
  let issuer = fingerprints.get(rootToken);
  if (issuer === undefined) {
    issuer = bytesToHex(hmac(sha256, utf8ToBytes(rootToken), utf8ToBytes("millrace issuer")).subarray(0, 8));
    fingerprints.set(rootToken, issuer);
  }
  return issuer;
}

/** False once the root token behind a grant has been rotated out. */
export function isCurrentIssuer(env: Variables, issuer: string): boolean {
  return rootTokens(env).some((token) => issuerOf(token) === issuer);
}
