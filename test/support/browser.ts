import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { findChromium, launchChromium, NO_CHROMIUM, PATIENCE_MILLISECONDS } from "./chromium.js";

/**
 * Returns a function that opens a page. The test fails if the page logs an error, or asks for anything outside its own
 * folder. With `isShared`, it is the tab of the last test that had the same options, loaded anew: a new window takes
 * longer than most tests do. Without Chromium, the tests are skipped, or in CI they fail.
 */
export function useBrowser() {
  if (!findChromium()) {
    if (process.env.CI) throw new Error(NO_CHROMIUM);
    process.stderr.write(`Skipped the browser tests: ${NO_CHROMIUM}.\n`);
    return undefined;
  }
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  const shared = new Map<string, Page>();

  return async (address, { beforeLoad = undefined, isShared = false, ...options } = {}) => {
    const key = JSON.stringify(options);
    const kept = isShared ? shared.get(key) : undefined;
    const page = kept ?? (await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options }));
    if (isShared) shared.set(key, page);
    page.setDefaultTimeout(PATIENCE_MILLISECONDS);
    const [requests, errors] = [[], []];
    page.on("request", (request) => requests.push(request.url()));
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    const script = beforeLoad && (await page.addInitScript(beforeLoad));
    onTestFinished(async () => {
      for (const event of ["request", "pageerror", "console", "dialog"]) page.removeAllListeners(event);
      await (isShared ? script?.dispose() : page.close());
      expect(errors).toEqual([]);
      const folder = new URL(".", address).href;
      expect(requests.filter((url) => !url.startsWith(folder) && !url.startsWith("blob:"))).toEqual([]);
    });
    await page.goto(address);
    return { page, requests };
  };
}
