import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { psnr } from "../../../src/compare/metrics.js";
import { readPicture } from "../../../src/io/index.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { saveFrom, untilRestored } from "../../support/chromium.js";
import {
  BY_HAND,
  blurredScene,
  choose,
  expectSavedAsCommanded,
  holdWork,
  layerOf,
  openPage,
  SHOWN_PSNR,
  setRadius,
  sharpOf,
  skipSearches,
  typeInto,
  untilShown,
} from "../support.js";
import { newPage } from "./browser.js";

const scene = blurredScene(80, 64);

describe.skipIf(!newPage)("the page", () => {
  test("opens a sample, and shows that it is looking for the blur, and how far it has come", async () => {
    const { page } = await openPage(newPage, { isShared: false, reducedMotion: "no-preference" });
    await page.evaluate(() => {
      const post = Worker.prototype.postMessage;
      Worker.prototype.postMessage = function (order) {
        if (order.name === "prepare") window.tell = (share) => this.onmessage({ data: { share } });
        else post.call(this, order);
      };
    });
    await page.click("#samples >> text=Camera shake");
    await untilShown(page, "blurred.png");
    expect(await page.textContent("#status")).toBe("Finding the blur…");
    expect(await page.$eval("#progress", (bar) => [bar.position, bar.getAnimations().length])).toEqual([
      -1, 1,
    ]);
    await page.waitForFunction(() => window.tell);
    const percentAt = async (share) => {
      await page.evaluate((share) => window.tell(share), share);
      return Number.parseInt(await page.textContent("#percent"), 10);
    };
    const [early, late] = [await percentAt(0.25), await percentAt(0.5)];
    expect(late / early).toBeCloseTo(2, 0);
    expect(await page.$eval("#progress", (bar) => Math.floor(100 * bar.position))).toBe(late);
  });

  test("restores unasked, says what it found, and then needs its host no more", async () => {
    const { page, requests, cwd } = await openPage(newPage);
    await choose(page, cwd, "a.png", blurredScene(160, 128));
    await untilRestored(page);
    const requestsSoFar = requests.filter((url) => url.startsWith("http"));
    expect(await page.textContent("#finding")).toMatch(/(Each point of light|It tries undoing) .* pixels/);
    const drawn = await page.$eval("#psf", (canvas) =>
      canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.includes(255),
    );
    expect(drawn).toBe(true);
    expect(await page.textContent("#command")).toBe("restore a.png");
    expect((await expectSavedAsCommanded(page, cwd)).name).toBe("a.restored.png");
    expect(requests.filter((url) => url.startsWith("http"))).toEqual(requestsSoFar);
  });

  test("redraws for a change of strength and quality, and shows and saves the command's pixels", async () => {
    const { page, cwd } = await openPage(newPage, BY_HAND);
    await choose(page, cwd, "a.png", scene);
    await page.keyboard.press("z");
    await setRadius(page, 3);
    await untilRestored(page);
    const first = await layerOf(page, "after");
    await page.focus("#strength-slider");
    for (let step = 0; step < 12; step++) await page.keyboard.press("ArrowLeft");
    await page.click("#qualities >> text=Fast");
    expect(await page.textContent("#command")).toBe(
      "restore a.png --psf disk:3 --strength 0.25 --quality fast",
    );
    const { saved } = await expectSavedAsCommanded(page, cwd);
    const shown = await layerOf(page, "after");
    expect(psnr(saved.pages[0], shown)).toBeGreaterThan(Math.max(SHOWN_PSNR, psnr(saved.pages[0], first)));
    expect(psnr(scene, await layerOf(page, "before"))).toBeGreaterThan(SHOWN_PSNR);
  });

  test("takes a length and an angle from a drag on the drawn blur, and can measure again", async () => {
    const { page, cwd } = await openPage(newPage, BY_HAND);
    await choose(page, cwd, "a.png", blurredScene(32, 32, { channels: 1 }, "motion:9,0"));
    await page.click("#kinds >> text=Motion");
    await typeInto(page, "Length", 9);
    const { x, y, width } = await page.locator("#psf").boundingBox();
    await page.mouse.move(x + 0.8 * width, y + 0.5 * width);
    await page.mouse.down();
    await page.mouse.move(x + 0.25 * width, y + 0.25 * width, { steps: 4 });
    await page.mouse.up();
    expect(await page.textContent("#command")).toMatch(/--psf motion:[\d.]+,135$/);
    await expectSavedAsCommanded(page, cwd);
    await page.click("#measure");
    expect(await page.textContent("#command")).toBe("restore a.png --psf motion");
  });

  test("restores the part in view first, stops when cancelled, and finishes for Save", async () => {
    const beforeLoad = () => {
      Object.defineProperty(navigator, "hardwareConcurrency", { value: 1 });
      const post = Worker.prototype.postMessage;
      let tiles = 0;
      // The second tile is lost on its way, so Cancel cannot come too late.
      Worker.prototype.postMessage = function (order) {
        if (order.name !== "solveTile" || ++tiles !== 2) post.call(this, order);
      };
    };
    const { page, cwd } = await openPage(newPage, { beforeLoad });
    await page.evaluate(skipSearches);
    const letGo = await holdWork(page);
    await choose(page, cwd, "wide.png", blurredScene(1500, 24, { channels: 1 }));
    await page.click("text=400%");
    await page.focus("#picture");
    for (let step = 0; step < 34; step++) await page.keyboard.press("ArrowRight");
    await setRadius(page, 3);
    await page.click("#qualities >> text=Fast");
    await letGo();
    await page.waitForFunction(() => performance.getEntriesByName("tile shown").length > 0);
    await page.click("#cancel");
    expect(await page.textContent("#status")).toBe("Stopped");
    expect(await page.$eval("#progress", ({ value }) => value)).toBeLessThan(1);
    const inView = await layerOf(page, "after");

    await expectSavedAsCommanded(page, cwd);
    expect(psnr(inView, await layerOf(page, "after"))).toBe(Infinity);
    expect(psnr(inView, await layerOf(page, "before"))).toBeLessThan(SHOWN_PSNR);
  });

  test("takes a drop and a paste, and leaves a picture with no blur as it is", async () => {
    const { page } = await openPage(newPage);
    const dot = sharpOf(blurredScene(16, 16));
    const hand = async (kind, name, bytes) => {
      await page.evaluate(
        ([kind, name, bytes]) => {
          const data = new DataTransfer();
          data.items.add(new File([Uint8Array.from(bytes)], name));
          const event =
            kind === "drop"
              ? new DragEvent(kind, { dataTransfer: data })
              : new ClipboardEvent(kind, { clipboardData: data });
          document.dispatchEvent(event);
        },
        [kind, name, [...bytes]],
      );
      await untilShown(page, name);
      await untilRestored(page);
      expect(await page.textContent("#strip [aria-current=true] bdi")).toBe(name);
      return readFileSync(await (await saveFrom(page)).path());
    };
    const jpeg = await dot.clone().jpeg().toBuffer();
    expect(await hand("drop", "<img src=x id=injected>.jpg", jpeg)).toEqual(jpeg);
    expect(await page.locator("#injected").count()).toBe(0);
    expect(await page.textContent("#verdict")).toBe("Left as it is");
    expect(await page.textContent("#notices")).not.toContain("--");
    const webp = await dot.clone().webp({ lossless: true }).toBuffer();
    expect((await readPicture(await hand("paste", "pasted.webp", webp))).pages).toEqual(
      (await readPicture(webp)).pages,
    );
  });

  test("reaches every control by Tab, saves by a key, and zooms about the pointer", async () => {
    const { page, cwd } = await openPage(newPage, BY_HAND);
    await choose(page, cwd, "it's a $name.png", scene);
    await setRadius(page, 2.5);
    await untilRestored(page);
    await page.focus("#open");
    const reached = [];
    while (reached.at(-1) !== "save") {
      await page.keyboard.press("Tab");
      reached.push(
        await page.evaluate(() =>
          ["id", "name", "type"].map((key) => document.activeElement[key]).find(Boolean),
        ),
      );
    }
    expect(reached.join(" ")).toBe(
      "picture slider view zoom amount-slider text strength-slider text box brush measure kind radius-slider text quality format copy close save",
    );
    await Promise.all([page.waitForEvent("download"), page.keyboard.press("s")]);
    await expectSavedAsCommanded(page, cwd);

    const { x, y } = await page.locator("#frame").boundingBox();
    await page.mouse.move(x + 1, y + 1);
    await page.mouse.wheel(0, -1000);
    await page.waitForSelector(".pannable");
    const corner = (await layerOf(page, "before")).data.subarray(0, 3);
    expect(Math.max(...corner.map((level, at) => Math.abs(level - scene.data[at])))).toBeLessThan(3);
  });

  test("shows a quick result while the exact one is made, and does not call it After", async () => {
    const { page, cwd } = await openPage(newPage, BY_HAND);
    const letGo = await holdWork(page);
    const [truth, blurred] = [drawScene(320, 200), blurredScene(320, 200)];
    await choose(page, cwd, "a.png", blurred);
    await page.keyboard.press("z");
    await setRadius(page, 3);
    await page.click("#qualities >> text=Fast");
    await page.waitForSelector("#after-tag:text-is('Preview')");
    expect(psnr(truth, await layerOf(page, "after"))).toBeGreaterThan(psnr(truth, blurred) + 2);
    await letGo();
    await untilRestored(page);
    expect(await page.textContent("#after-tag")).toBe("After");
    const saved = await readPicture(await (await saveFrom(page)).path());
    expect(psnr(saved.pages[0], await layerOf(page, "after"))).toBeGreaterThan(SHOWN_PSNR);
  });

  test("goes back to the last result and its settings when a change is cancelled", async () => {
    const { page, cwd } = await openPage(newPage, BY_HAND);
    await choose(page, cwd, "a.png", blurredScene(32, 24));
    await setRadius(page, 3);
    await untilRestored(page);
    const finished = await layerOf(page, "after");
    await holdWork(page);
    await typeInto(page, "Radius", 5);
    await page.click("#cancel");
    expect(await page.textContent("#status")).toBe("Cancelled: back to the last result");
    expect(await page.textContent("#command")).toBe("restore a.png --psf disk:3");
    await expectSavedAsCommanded(page, cwd);
    expect(psnr(finished, await layerOf(page, "after"))).toBe(Infinity);
    expect(psnr(finished, await layerOf(page, "before"))).toBeLessThan(SHOWN_PSNR);
  });

  test("shows no number that is not applied, no dead control, and takes a decimal comma", async () => {
    const { page, cwd } = await openPage(newPage);
    await choose(page, cwd, "a.png", blurredScene(16, 16));
    await untilRestored(page);
    expect(await page.textContent("#verdict")).toBe("Left as it is");
    expect(
      await page
        .locator("#amount, #strength, #qualities, #drag-hint, #divider, .tag")
        .filter({ visible: true })
        .count(),
    ).toBe(0);
    await page.click("#kinds >> text=Focus");
    expect(await page.textContent("#command")).toBe("restore a.png --psf defocus");
    await page.click("#kinds >> text=Motion");
    const numbers = () => page.$$eval("#shape [type=text]", (boxes) => boxes.map(({ value }) => value));
    expect(await numbers()).toEqual(["", ""]);
    await typeInto(page, "Length", "4,5 px");
    await typeInto(page, "Strength", "1,5");
    await typeInto(page, "Strength", "much");
    expect(await numbers()).toEqual(["4.5", "0"]);
    expect(await page.textContent("#command")).toBe("restore a.png --psf motion:4.5,0 --strength 1.5");
    expect([await page.textContent("#verdict"), await page.isVisible("#drag-hint")]).toEqual([
      "Set by hand",
      true,
    ]);
  });
});
