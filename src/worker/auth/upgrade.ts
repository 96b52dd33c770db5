import { fromBase64Url } from "../../protocol/base64url.ts";
import { invalid } from "../../protocol/errors.ts";
import type { Grant } from "../../protocol/grant.ts";
import { SOCKET_PROTOCOL } from "../../protocol/names.ts";
import type { FrontContext } from "../context.ts";
import { checkOrigin } from "../cors.ts";
import { authenticate } from "./authenticate.ts";

const BEARER_PROTOCOL = "bearer.";

/** Checks a request to open a socket. A browser can set no header there, and applies no CORS to it. */
export function authenticateUpgrade(c: FrontContext): Grant {
  const grant = authenticate(c.req.raw, c.env, offeredToken(protocolsOf(c)));
  checkOrigin(c);
  return grant;
}

export function checkHandshake(c: FrontContext): void {
  if (c.req.method !== "GET" || c.req.header("upgrade")?.toLowerCase() !== "websocket") {
    throw invalid(undefined, "This route opens a WebSocket. Connect to it with a WebSocket client.");
  }
  if (!protocolsOf(c).includes(SOCKET_PROTOCOL)) throw invalid(undefined, `Offer the subprotocol ${SOCKET_PROTOCOL}.`);
}

function protocolsOf(c: FrontContext): string[] {
  return (c.req.header("sec-websocket-protocol") ?? "").split(",").map((protocol) => protocol.trim());
}

function offeredToken(protocols: string[]): string | undefined {
  const encoded = protocols.find((protocol) => protocol.startsWith(BEARER_PROTOCOL))?.slice(BEARER_PROTOCOL.length);
  try {
    return encoded === undefined ? undefined : fromBase64Url(encoded);
  } catch {
    return "";
  }
}
