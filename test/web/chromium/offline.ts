import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../../support/folders.js";
import {
  blurredScene,
  choose,
  expectSavedAsCommanded,
  hostFolder,
  SITE,
  STILL,
  setRadius,
} from "../support.js";
import { newPage } from "./browser.js";

async function install() {
  const site = scratchFolder();
  cpSync(SITE, site, { recursive: true });
  const { page } = await newPage(await hostFolder(site), STILL);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const edit = (name, from, to) =>
    writeFileSync(join(site, name), readFileSync(join(site, name), "utf8").replace(from, to));
  return { page, site, edit };
}

/** Has the browser look for a new version. Resolves to what became of it. */
function update(page) {
  return page.evaluate(async () => {
    const { installing } = await (await navigator.serviceWorker.ready).update();
    await new Promise((resolve) => installing.addEventListener("statechange", resolve));
    return installing.state;
  });
}

describe.skipIf(!newPage)("the installed page", () => {
  test("has a sound manifest, and restores with its host gone", async () => {
    const { page, site } = await install();
    const browser = await page.context().newCDPSession(page);
    const { errors, manifest } = await browser.send("Page.getAppManifest");
    expect([errors, manifest.display, manifest.scope]).toEqual([[], "kStandalone", page.url()]);
    for (const { src, sizes } of JSON.parse(readFileSync(join(site, "manifest.json"), "utf8")).icons) {
      const { width, height } = await sharp(join(site, src)).metadata();
      expect(`${width}x${height}`).toBe(sizes);
    }
    rmSync(site, { recursive: true });
    await page.goto(manifest.startUrl);
    const cwd = scratchFolder();
    await choose(page, cwd, "a.png", blurredScene(24, 16));
    await setRadius(page, 2);
    await expectSavedAsCommanded(page, cwd);
  });

  test("takes a new version whole, and only at the next load", async () => {
    const { page, edit } = await install();
    edit("index.html", "Bring it back", "Bring it anew");
    edit("service-worker.js", /version:"/, "$&new");
    edit("page.css", /^/, "/* half uploaded */");
    expect(await update(page)).toBe("redundant");
    edit("page.css", "/* half uploaded */", "");
    expect(await update(page)).toBe("installed");
    expect(await page.evaluate(async () => (await fetch("./")).text())).toContain("Bring it back");
    await page.evaluate(() => location.reload());
    await page.waitForSelector("h2:has-text('Bring it anew')");
    expect(await page.evaluate(() => caches.keys())).toEqual([expect.stringMatching(/ new\S+$/)]);
  });
});
