import { answer, toResponse } from "../../protocol/answer.ts";
import type { FrontContext } from "../context.ts";
import { pathOf } from "../url.ts";
import { buildDocument } from "./document.ts";

let document: object | undefined;

/** The document names the address that it was fetched from, with the prefix of a mounted app. */
export function serveOpenApi(c: FrontContext): Response {
  document ??= buildDocument();
  const url = pathOf(c.req.url).replace(/\/openapi\.json\/?$/, "");
  return toResponse(answer({ ...document, servers: [{ url }] }));
}
