import { existsSync } from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { startServer } from "../../scripts/server.ts";
import { createApi } from "../support/api.ts";

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

function findChromium() {
  const folders = process.env.PATH.split(path.delimiter);
  const found = ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => folders.map((folder) => path.join(folder, name)))
    .find(existsSync);
  const chosen = process.env.CHROMIUM ?? found;
  if (!chosen) throw new Error("There is no chromium on the PATH. Install it, or set CHROMIUM to a browser's path.");
  return chosen;
}

/**
 * A real server and a real browser for one test file. Every page that `open` gives is watched: the test fails if the
 * page throws, breaks its security policy, opens a native dialog or calls another host.
 */
export function useDashboard({ entry, prefix = "" } = {}) {
  let browser;
  const site = {
    /** Opens a route, signed in unless `token` is null. With `clock`, the test can move the page's time. */
    async open(route = "/", { token = site.server.token, clock = false, ...options } = {}) {
      const context = await browser.newContext({ reducedMotion: "reduce", ...options });
      const page = await context.newPage();
      const faults = await watch(page, site.server.url);
      onTestFinished(async () => {
        await context.close();
        expect(faults).toEqual([]);
      });
      if (clock) await page.clock.install();
      if (token !== null) {
        await page.goto(`${site.url}/#token=${encodeURIComponent(token)}`);
        await page.getByRole("button", { name: "Sign out" }).waitFor();
      }
      await page.goto(`${site.url}/#${route}`);
      return Object.assign(page, { faults });
    },
  };
  beforeAll(async () => {
    site.server = await startServer({ entry, vars: { LOG_LEVEL: "error" } });
    site.url = site.server.url + prefix;
    site.api = createApi({ url: site.url, token: site.server.token });
    browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
  });
  afterAll(() => Promise.all([browser?.close(), site.server?.stop()]));
  return site;
}

async function watch(page, origin) {
  const faults = [];
  page.on("pageerror", (error) => faults.push(`threw: ${error.message}`));
  page.on("dialog", (dialog) => {
    faults.push(`native dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  page.on("request", (request) => {
    const url = request.url();
    if (!url.startsWith(`${origin}/`) && !/^(data|about):/.test(url)) faults.push(`called ${url}`);
  });
  await page.exposeFunction("reportViolation", (directive) => faults.push(`violated ${directive}`));
  await page.addInitScript(() => {
    document.addEventListener("securitypolicyviolation", (event) => window.reportViolation(event.effectiveDirective));
  });
  return faults;
}

/** An assertion on what a locator shows, which waits for it to hold. White space is collapsed. */
export function expectText(locator) {
  return expect.poll(async () => (await locator.allInnerTexts()).join(" ").replace(/\s+/g, " ").trim());
}

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const link = (scope, name) => scope.getByRole("link", { name, exact: true });
export const field = (scope, label) =>
  scope.getByLabel(label, { exact: true }).and(scope.locator("input, select, textarea"));
export const region = (scope, name) => scope.getByRole("region", { name, exact: true });
export const dialog = (page) => page.getByRole("dialog");
export const toast = (page) => page.locator(".toast");
export const rowNames = (page) => page.getByRole("rowheader").locator("a, button");
export const row = (page, name) => page.getByRole("row").filter({ has: page.getByText(name, { exact: true }) });
export const fact = (scope, name) => scope.locator(`dt:text-is("${name}") + dd`);

/** The error that a screen reader would read out for this control. */
export function errorAt(page, label) {
  return field(page, label).and(page.locator("[aria-invalid=true]")).locator("+ [role=alert]");
}

/** Presses a dialog's button, and waits until the dialog has gone, which is when its work is done. */
export async function confirm(page, verb) {
  await button(dialog(page), verb).click();
  await dialog(page).waitFor({ state: "detached" });
}

export async function choose(page, menu, item) {
  await button(page, menu).click();
  await button(page, item).click();
}

export async function view(queue) {
  return (await queue.get()).body;
}

/** Sends messages and declares them dead. The queue must hold no other ready ones. */
export async function sendDead(queue, messages, error) {
  await queue.post("/send", { messages });
  const { body } = await queue.post("/receive", { max: messages.length });
  await queue.post("/nack", { receipts: body.messages.map(({ receipt }) => receipt), action: "dead", error });
}

export function numbered(length, fields = {}) {
  return Array.from({ length }, (_, at) => ({ id: `m${at + 1}`, body: at + 1, ...fields }));
}
