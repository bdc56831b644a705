import { readFileSync } from "node:fs";
import { firefox } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { restore } from "../../src/index.js";
import { readPicture } from "../../src/io/index.js";
import { findProgram, PATIENCE_MILLISECONDS, saveFrom } from "../support/chromium.js";
import { scratchFolder } from "../support/folders.js";
import { blurredScene, choose, hostFolder, SITE, setRadius, sharpOf } from "./support.js";

const executablePath = findProgram(["firefox-esr", "firefox"]);
if (!executablePath) {
  if (process.env.CI) throw new Error("Firefox is not on PATH");
  process.stderr.write("Skipped the test in Firefox, which is not on PATH.\n");
}

test.skipIf(!executablePath)(
  "Firefox opens, restores and saves a JPEG while it resists fingerprinting",
  async () => {
    const firefoxUserPrefs = { "privacy.resistFingerprinting": true };
    // This channel drives an ordinary Firefox, through WebDriver BiDi.
    const browser = await firefox.launch({ channel: "moz-firefox", executablePath, firefoxUserPrefs });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    page.setDefaultTimeout(PATIENCE_MILLISECONDS);
    await page.goto(await hostFolder(SITE));
    const canvasLies = await page.evaluate(() => {
      const context = document.createElement("canvas").getContext("2d");
      context.fillRect(0, 0, 32, 32);
      return context.getImageData(0, 0, 32, 32).data.some((level, at) => level !== (at % 4 === 3 ? 255 : 0));
    });
    expect(canvasLies).toBe(true);

    const jpeg = await sharpOf(blurredScene(48, 32)).jpeg({ quality: 95 }).toBuffer();
    await choose(page, scratchFolder(), "a.jpg", jpeg);
    await setRadius(page, 3);
    await page.click("#formats >> text=PNG");
    const saved = await readPicture(readFileSync(await (await saveFrom(page)).path()));
    expect(saved.pages[0]).toEqual((await restore(jpeg, { psf: "disk:3" })).image);
  },
);
