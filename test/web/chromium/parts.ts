import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { psnr } from "../../../src/compare/metrics.js";
import { cropImage } from "../../../src/engine/image.js";
import { readPicture } from "../../../src/io/index.js";
import { untilRestored } from "../../support/chromium.js";
import {
  BY_HAND,
  blurredScene,
  choose,
  expectSavedAsCommanded,
  goTo,
  holdWork,
  layerOf,
  openPage,
  PHONE,
  SHOWN_PSNR,
  setRadius,
  skipSearches,
  touch,
  typeInto,
} from "../support.js";
import { newPage } from "./browser.js";

const scene = blurredScene(80, 64);
/** A blur this small is undone wherever it is asked for, whatever the engine makes of the picture. */
const RADIUS = 1.2;

/** From the scene's pixels to the window's. */
async function placer(page) {
  const { x, y, width } = await page.locator("#frame").boundingBox();
  return ([left, top]) => [x + (left * width) / scene.width, y + (top * width) / scene.width];
}

async function drag(page, from, to) {
  const inWindow = await placer(page);
  await page.mouse.move(...inWindow(from));
  await page.mouse.down();
  await page.mouse.move(...inWindow(to), { steps: 2 });
  await page.mouse.up();
}

describe.skipIf(!newPage)("part of the result", () => {
  test("Amount is the first slider, needs no work, and outlasts a look at another picture", async () => {
    const { page, cwd } = await openPage(newPage, BY_HAND);
    await choose(page, cwd, "a.png", scene);
    await page.keyboard.press("z");
    await setRadius(page, 3);
    await untilRestored(page);
    const whole = await layerOf(page, "after");
    const letGo = await holdWork(page);
    expect(await page.getAttribute("#panel [type=range]", "id")).toBe("amount-slider");
    await typeInto(page, "Amount", "30 %");
    const truth = { ...scene, data: scene.data.map((level, at) => 0.7 * level + 0.3 * whole.data[at] + 0.5) };
    const expectMixed = async () => {
      const shown = await layerOf(page, "after");
      expect(psnr(truth, shown)).toBeGreaterThan(Math.max(SHOWN_PSNR, psnr(truth, scene) + 3));
    };
    await expectMixed();
    expect(await page.textContent("#command")).toBe("restore a.png --psf disk:3 --amount 0.3");
    const { saved, commanded } = await expectSavedAsCommanded(page, cwd);
    expect(saved.record).toEqual(commanded.record);

    await letGo();
    await choose(page, cwd, "b.png", blurredScene(16, 16));
    await goTo(page, "a.png");
    await page.keyboard.press("z");
    await untilRestored(page);
    await expectMixed();
  });

  test("a mouse draws boxes and paints, and the command that is shown gives the same", async () => {
    const { page, cwd } = await openPage(newPage, BY_HAND);
    await choose(page, cwd, "a.png", scene);
    await setRadius(page, RADIUS);
    const corner = { left: 0, top: 44, width: 80, height: 20 };
    const expectOnlyPartChanged = async () => {
      const { saved, commanded } = await expectSavedAsCommanded(page, cwd);
      expect(saved.record).toEqual(commanded.record);
      expect(saved.pages[0]).not.toEqual(scene);
      expect(cropImage(saved.pages[0], corner)).toEqual(cropImage(scene, corner));
    };
    const line = `restore a.png --psf disk:${RADIUS}`;
    await page.click("#box");
    await drag(page, [50, 40], [-9, 4]);
    expect(await page.textContent("#command")).toBe(`${line} --region 0,4,50,36`);
    expect(Number(await page.inputValue("#slider"))).toBeCloseTo((100 * 25) / 80);
    await expectOnlyPartChanged();

    await page.click("#brush");
    await drag(page, [55, 20], [70, 20]);
    expect(await page.textContent("#command")).toBe(`${line} --mask a.mask.png`);
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save-mask")]);
    await download.saveAs(join(cwd, download.suggestedFilename()));
    const [mask] = (await readPicture(join(cwd, "a.mask.png"))).pages;
    const [inBox, painted, neither] = [20 * 80 + 5, 20 * 80 + 62, 40 * 80 + 62];
    expect([inBox, painted, neither].map((at) => mask.data[at])).toEqual([255, 255, 0]);
    await expectOnlyPartChanged();

    await page.click("#undo");
    expect(await page.textContent("#command")).toBe(`${line} --region 0,4,50,36`);
    await page.click("#clear");
    expect(await page.textContent("#command")).toBe(line);
  });

  test("a finger takes a suggestion by one tap, and draws, but not by a pinch", async () => {
    const { page, cwd } = await openPage(newPage, PHONE);
    await page.evaluate(
      skipSearches,
      [4, 44].map((left) => ({ left, top: 8, width: 30, height: 40 })),
    );
    await choose(page, cwd, "a.png", scene);
    await untilRestored(page);
    expect(await page.textContent("#verdict")).toBe("Blurred in part");
    await holdWork(page);
    await page.tap("#suggestions button >> nth=1");
    const line = "restore a.png --region 44,8,30,40";
    expect(await page.textContent("#command")).toBe(line);
    expect(await page.locator("#suggestions button").count()).toBe(1);

    const inWindow = await placer(page);
    const fingers = (...steps) => steps.map((step) => step.map(inWindow));
    await page.tap("#box");
    await touch(page, fingers([[10, 10]], [[12, 30]], [[30, 50]]));
    expect(await page.textContent("#command")).toBe(`${line} --region 10,10,20,40`);
    await page.tap("#brush");
    expect(await page.getAttribute("#brush", "aria-pressed")).toBe("true");
    const pair = (apart) => [40 - apart, 40 + apart].map((x) => [x, 30]);
    await touch(page, fingers([[35, 30]], pair(5), pair(15), pair(35)));
    expect(await page.isVisible(".pannable")).toBe(true);
    expect(await page.textContent("#command")).toBe(`${line} --region 10,10,20,40`);
    await touch(page, fingers([[30, 20]], [[30, 40]]));
    expect(await page.textContent("#command")).toBe("restore a.png --mask a.mask.png");
  });
});
