import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { psnr } from "../../../src/compare/metrics.js";
import { restore } from "../../../src/index.js";
import { readPicture } from "../../../src/io/index.js";
import { PATIENCE_MILLISECONDS, saveFrom, untilRestored } from "../../support/chromium.js";
import {
  BY_HAND,
  blurredScene,
  choose,
  expectSavedAsCommanded,
  goTo,
  holdWork,
  layerOf,
  openPage,
  setRadius,
  sharpOf,
  untilShown,
  writeFiles,
} from "../support.js";
import { newPage } from "./browser.js";

/** Too small to find a blur in, so they cost no search. */
const [first, second, third] = [24, 20, 16].map((width) => blurredScene(width, 16));

const stripOf = (page) => page.locator("#strip button").allInnerTexts();

/** By name, from the central directory. */
async function saveAllFrom(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save-all")]);
  const zip = readFileSync(await download.path());
  const members = {};
  let at = zip.readUInt32LE(zip.length - 6);
  while (zip.toString("latin1", at, at + 4) === "PK\x01\x02") {
    const [name, extra, comment] = [28, 30, 32].map((field) => zip.readUInt16LE(at + field));
    const local = zip.readUInt32LE(at + 42);
    const start = local + 30 + zip.readUInt16LE(local + 26) + zip.readUInt16LE(local + 28);
    members[zip.toString("utf8", at + 46, at + 46 + name)] = zip.subarray(
      start,
      start + zip.readUInt32LE(at + 20),
    );
    at += 46 + name + extra + comment;
  }
  return members;
}

const restored = async (image, psf) => (await restore(image, { psf })).image;
const pixelsOf = async (file) => (await readPicture(file)).pages[0];

describe.skipIf(!newPage)("several pictures on the page", () => {
  test("are all taken past a bad first file, keep their own settings, and are saved as one ZIP", async () => {
    const { page, cwd } = await openPage(newPage);
    const files = { "bad.png": Buffer.from("Dear diary"), "a.png": first, "b.png": second, "c.png": third };
    await page.setInputFiles("#chooser", await writeFiles(cwd, files));
    await untilShown(page, "a.png");
    expect(await page.textContent("#problem")).toMatch(/^bad\.png cannot be opened: not a /);
    await setRadius(page, 2);
    await goTo(page, "b.png");
    expect(await page.textContent("#command")).toBe("restore b.png");
    await setRadius(page, 3);

    const members = await saveAllFrom(page);
    expect(Object.keys(members)).toEqual(["a.restored.png", "b.restored.png", "c.restored.png"]);
    expect(await Promise.all(Object.values(members).map(pixelsOf))).toEqual([
      await restored(first, "disk:2"),
      await restored(second, "disk:3"),
      third,
    ]);
    expect(await page.textContent("#problem")).toBe("restored.zip lacks: bad.png.");
    expect(await stripOf(page)).toEqual([
      "bad.png\nCannot be opened",
      "a.png\nSet by hand, saved",
      "b.png\nSet by hand, saved",
      "c.png\nLeft as it is, saved",
    ]);
    expect(await page.$$eval("#strip progress", (bars) => bars.map(({ value }) => value))).toEqual([
      0, 1, 1, 1,
    ]);
  });

  test("show their result again with no new work, and are never encoded twice", async () => {
    const { page, cwd } = await openPage(newPage);
    await choose(page, cwd, "a.jpg", await sharpOf(first).jpeg().toBuffer());
    await setRadius(page, 4);
    await untilRestored(page);
    const shown = await layerOf(page, "after");
    await choose(page, cwd, "b.png", second);
    const letGo = await holdWork(page);
    await goTo(page, "a.jpg");
    const gainOfAfter = async () =>
      psnr(shown, await layerOf(page, "after")) - psnr(shown, await layerOf(page, "before"));
    await expect.poll(gainOfAfter, { timeout: PATIENCE_MILLISECONDS }).toBeGreaterThan(6);
    expect((await saveFrom(page)).suggestedFilename()).toBe("a.restored.jpg");
    await letGo();
    await page.click("#formats >> text=PNG");
    await expectSavedAsCommanded(page, cwd);
  });

  test("come from a dropped folder, and only a few are in memory", async () => {
    // What earlier pages left in memory would blur the count.
    const { page, cwd } = await openPage(newPage, { ...BY_HAND, isShared: false });
    mkdirSync(join(cwd, "trip/day 2"), { recursive: true });
    const flat = { data: new Uint8Array(3 * 16 * 8000).fill(99), width: 8000, height: 16, channels: 3 };
    const png = await sharpOf(flat).png().toBuffer();
    const stems = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, "day 2/1"].map((stem) => `trip/${stem}`);
    const others = ["trip/._1.png", "trip/1.restored.png", "trip/1.xmp"];
    await writeFiles(
      cwd,
      Object.fromEntries([...stems.map((stem) => `${stem}.png`), ...others].map((name) => [name, png])),
    );
    const browser = await page.context().newCDPSession(page);
    const heldBytes = async () => {
      await browser.send("HeapProfiler.collectGarbage");
      return (await browser.send("Runtime.getHeapUsage")).backingStorageSize;
    };
    const data = { items: [], files: [join(cwd, "trip")], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"])
      await browser.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
    await untilShown(page, "1.png");
    const withOne = await heldBytes();

    expect(Object.keys(await saveAllFrom(page))).toEqual(stems.map((stem) => `${stem}.restored.png`));
    expect(withOne).toBeGreaterThan(flat.data.length);
    expect((await heldBytes()) - withOne).toBeLessThan(2 * flat.data.length);
  });

  test("do not lose a Save that waits when another is opened", async () => {
    const { page, cwd } = await openPage(newPage);
    const letGo = await holdWork(page);
    await choose(page, cwd, "a.png", first);
    await setRadius(page, 2);
    await page.click("#save");
    await choose(page, cwd, "b.png", second);
    const [download] = await Promise.all([page.waitForEvent("download"), letGo()]);
    expect(download.suggestedFilename()).toBe("a.restored.png");
    expect(await pixelsOf(await download.path())).toEqual(await restored(first, "disk:2"));
  });

  test("stay open when Back leads to the samples, and are not left or closed unsaved without a question", async () => {
    const { page, cwd } = await openPage(newPage);
    const questions = [];
    page.on("dialog", (dialog) => questions.push(dialog.type()) && dialog.dismiss());
    await choose(page, cwd, "a.png", first);
    await setRadius(page, 2);
    for (const goBack of [() => page.goBack(), () => page.click("#home")]) {
      await goBack();
      await page.waitForSelector("#samples");
      await goTo(page, "a.png");
    }
    await page.click("#close");
    await Promise.all([page.waitForEvent("dialog"), page.evaluate(() => location.reload())]);
    expect(await page.textContent("#command")).toBe("restore a.png --psf disk:2");
    await saveFrom(page);
    await page.click("#close");
    await page.waitForSelector("#samples");
    expect(await stripOf(page)).toEqual([]);
    await page.reload();
    expect(questions).toEqual(["confirm", "beforeunload"]);
  });
});
