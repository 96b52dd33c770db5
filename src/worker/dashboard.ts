import { Hono } from "hono";
import { basePath } from "hono/route";
import { HTML, HTML_HASH, SCRIPT_HASH, STYLE_HASH } from "./dashboard-page.generated.ts";

/** The page holds a token and shows strangers' text, so it may run its own script and call its own origin: no more. */
const POLICY = [
  "default-src 'none'",
  `script-src 'sha256-${SCRIPT_HASH}'`,
  `style-src 'sha256-${STYLE_HASH}'`,
  "img-src data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

const HEADERS = {
  "content-type": "text/html; charset=utf-8",
  "content-security-policy": POLICY.join("; "),
  "cross-origin-opener-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
  // `no-transform` stops a CDN from rewriting the script, which would then fail its hash.
  "cache-control": "no-cache, no-transform",
  etag: `"${HTML_HASH}"`,
};

/** Serves the page to anyone. It holds no data: that comes from the API, for a token. */
export const dashboard: Hono = new Hono();

// Under a prefix, "/" would miss the prefix with a slash after it, and a pattern for that would slow Hono's router.
dashboard.get("/*", (c, next) => {
  if (c.req.path.replace(/\/$/, "") !== basePath(c).replace(/\/$/, "")) return next();
  const cached = c.req.header("if-none-match")?.includes(HEADERS.etag);
  return new Response(cached ? null : HTML, { status: cached ? 304 : 200, headers: HEADERS });
});
