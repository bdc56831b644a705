import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return (
    process.env.CHROMIUM ??
    NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync)
  );
}

/** Returns a function that opens a report. Without Chromium, the tests are skipped, or in CI they fail. */
export function useBrowser() {
  const executablePath = findChromium();
  if (!executablePath) {
    const message = "Chromium is not on PATH, and CHROMIUM does not name it";
    if (process.env.CI) throw new Error(message);
    process.stderr.write(`Skipped the report's browser tests: ${message}.\n`);
    return undefined;
  }
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  });
  afterAll(() => browser?.close());

  return async (folder) => {
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, offline: true });
    const [requests, errors] = [[], []];
    page.on("request", (request) => requests.push(request.url()));
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
      expect(requests.filter((url) => !url.startsWith(pathToFileURL(folder).href))).toEqual([]);
    });
    await page.goto(pathToFileURL(join(folder, "index.html")).href);
    return { page, requests };
  };
}
