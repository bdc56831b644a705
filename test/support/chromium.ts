import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  type Download,
  type Page,
} from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

/** Only a guard against hangs. */
export const PATIENCE_MILLISECONDS = 600_000;

export const NO_CHROMIUM = "Chromium is not on PATH, and CHROMIUM does not name it";

/** The first of these names that is on PATH. */
export function findProgram(names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

export function findChromium(): string | undefined {
  return process.env.CHROMIUM ?? findProgram(NAMES);
}

export function launchChromium(): Promise<Browser> {
  const executablePath = findChromium();
  if (!executablePath) throw new Error(NO_CHROMIUM);
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Starts `restore view`, given as the words to run with Node, and lends out its page. */
export async function withViewedPage<Result>(
  words: string[],
  options: BrowserContextOptions,
  use: (page: Page) => Promise<Result>,
): Promise<Result> {
  const browser = await launchChromium();
  const server = spawn(process.execPath, [...words, "--no-open"], { stdio: ["ignore", "pipe", "ignore"] });
  try {
    for await (const address of createInterface(server.stdout)) {
      const page = await browser.newPage(options);
      page.setDefaultTimeout(PATIENCE_MILLISECONDS);
      await page.goto(address);
      return await use(page);
    }
    throw new Error(`${words.join(" ")} printed no address`);
  } finally {
    server.kill();
    await browser.close();
  }
}

/** Waits until the page has restored its picture, and fails with the page's own words if it cannot. */
export async function untilRestored(page: Page): Promise<void> {
  await page.waitForSelector("[data-state=done] #opening[hidden], #alert:not([hidden])", {
    state: "attached",
  });
  if (await page.isVisible("#alert")) throw new Error(`the page says: ${await page.textContent("#problem")}`);
}

export async function saveFrom(page: Page): Promise<Download> {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  return download;
}
