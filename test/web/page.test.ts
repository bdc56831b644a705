import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { psnr } from "../../src/compare/metrics.js";
import { readPicture, writePicture } from "../../src/io/index.js";
import { bigEndianWords, encodeChunk, PNG_SIGNATURE } from "../../src/io/png/chunks.js";
import { useBrowser } from "../support/browser.js";
import { saveFrom, untilRestored } from "../support/chromium.js";
import { scratchFolder } from "../support/folders.js";
import { ROOT } from "../support/project.js";
import { blurredScene, expectSavedAsCommanded, hostFolder, layerOf, savedAndCommanded } from "./support.js";

const newPage = useBrowser();
const scene = blurredScene(160, 128);
const sharpOf = ({ data, ...raw }) => sharp(data, { raw });
/** The screen's colours pass through 8 bits of Display P3. */
const SHOWN_PSNR = 42;

async function openPage(options = {}) {
  return { ...(await newPage(await hostFolder(join(ROOT, "dist/web")), options)), cwd: scratchFolder() };
}

/** `content` is a file's bytes, or samples to write in the format of the name. */
async function choose(page, cwd, name, content) {
  const path = join(cwd, name);
  if (content instanceof Uint8Array) writeFileSync(path, content);
  else await writePicture(path, [content]);
  await page.setInputFiles("#chooser", path);
  await page.waitForFunction((name) => document.title.startsWith(name), name);
}

/** Gives the blur by hand, so that a test does not rest on what is found. */
async function setRadius(page, radius) {
  await page.click("#kinds >> text=Focus");
  await page.getByLabel("Radius, as a number").fill(String(radius));
  await page.keyboard.press("Enter");
}

describe.skipIf(!newPage)("the page", () => {
  test("restores a sample unasked, says what it found, and then needs its host no more", async () => {
    const { page, requests, cwd } = await openPage();
    copyFileSync(join(ROOT, "images/text.png"), join(cwd, "text.png"));
    await page.click("#samples >> text=Motion");
    await untilRestored(page);
    const requestsSoFar = requests.filter((url) => url.startsWith("http"));
    expect(await page.textContent("#finding")).toMatch(/Each point of light .* pixels/);
    const drawn = await page.$eval("#psf", (canvas) =>
      canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.includes(255),
    );
    expect(drawn).toBe(true);
    expect(await page.textContent("#command")).toBe("restore text.png");
    expect((await expectSavedAsCommanded(page, cwd)).name).toBe("text.restored.png");
    expect(requests.filter((url) => url.startsWith("http"))).toEqual(requestsSoFar);
  });

  test("redraws for a change of strength and quality, and shows and saves the command's pixels", async () => {
    const { page, cwd } = await openPage();
    await choose(page, cwd, "a.png", scene);
    await page.keyboard.press("z");
    await untilRestored(page);
    const first = await layerOf(page, "after");
    await page.focus("#strength-slider");
    for (let step = 0; step < 12; step++) await page.keyboard.press("ArrowLeft");
    await page.click("#qualities >> text=Fast");
    expect(await page.textContent("#command")).toBe("restore a.png --strength 0.25 --quality fast");
    const { saved } = await expectSavedAsCommanded(page, cwd);
    const shown = await layerOf(page, "after");
    expect(psnr(saved.pages[0], shown)).toBeGreaterThan(Math.max(SHOWN_PSNR, psnr(saved.pages[0], first)));
    expect(psnr(scene, await layerOf(page, "before"))).toBeGreaterThan(SHOWN_PSNR);
  });

  test("takes a length and an angle from a drag on the drawn blur, and can measure again", async () => {
    const { page, cwd } = await openPage();
    await choose(page, cwd, "a.png", blurredScene(160, 128, { channels: 1 }, "motion:9,0"));
    await page.click("#kinds >> text=Motion");
    await untilRestored(page);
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
    const beforeLoad = () => Object.defineProperty(navigator, "hardwareConcurrency", { value: 1 });
    const { page, cwd } = await openPage({ beforeLoad, viewport: { width: 900, height: 600 } });
    await choose(page, cwd, "wide.png", blurredScene(1500, 64, { channels: 1 }));
    await page.click("#qualities >> text=Fast");
    await page.click("text=400%");
    await page.focus("#picture");
    for (let step = 0; step < 34; step++) await page.keyboard.press("ArrowRight");
    await setRadius(page, 3);
    await page.evaluate(() => {
      const [progress, cancel, slider] = ["progress", "cancel", "strength-slider"].map((id) =>
        document.getElementById(id),
      );
      slider.stepUp();
      slider.dispatchEvent(new Event("input"));
      const observer = new MutationObserver(() => {
        if (progress.value === 0) return;
        observer.disconnect();
        cancel.click();
      });
      observer.observe(progress, { attributes: true });
      performance.clearMarks();
    });
    await page.waitForFunction(
      () =>
        document.body.dataset.state === "stopped" && performance.getEntriesByName("tile shown").length > 0,
    );
    expect(await page.$eval("#progress", ({ value }) => value)).toBeLessThan(1);
    const inView = await layerOf(page, "after");

    await expectSavedAsCommanded(page, cwd);
    expect(psnr(inView, await layerOf(page, "after"))).toBe(Infinity);
    expect(psnr(inView, await layerOf(page, "before"))).toBeLessThan(SHOWN_PSNR);
  });

  test("keeps half-transparent colours, a profile, a palette, 16 bits and a TIFF as the command does", async () => {
    const { page, cwd } = await openPage();
    const small = blurredScene(64, 48);
    const alpha = Uint8Array.from({ length: 64 * 48 }, (_, at) => (at % 64) * 4);
    const veiled = () => sharpOf(small).joinChannel(alpha, { raw: { width: 64, height: 48, channels: 1 } });
    const files = {
      "veiled.png": await veiled().withIccProfile("p3").png().toBuffer(),
      "palette.png": await veiled().png({ palette: true }).toBuffer(),
      "grey.png": { ...small, channels: 2, data: small.data.subarray(0, 2 * alpha.length) },
      "scan.tif": small,
      "deep.png": blurredScene(64, 48, { depth: 16 }),
    };
    for (const [name, content] of Object.entries(files)) {
      await choose(page, cwd, name, content);
      await setRadius(page, 2.5);
      const { saved, commanded } = await expectSavedAsCommanded(page, cwd);
      expect(saved.metadata).toEqual(commanded.metadata);
    }
  });

  test("shows and saves a turned wide-gamut JPEG upright, in its colours, with its EXIF", async () => {
    const { page, cwd } = await openPage();
    const jpeg = await sharpOf(scene)
      .modulate({ saturation: 2 })
      .withMetadata({ orientation: 6 })
      .withExifMerge({ IFD0: { Artist: "Ansel" } })
      .withIccProfile("p3")
      .jpeg({ quality: 95 })
      .toBuffer();
    await choose(page, cwd, "turned.JPG", jpeg);
    await page.keyboard.press("z");
    const { data, info } = await sharp(jpeg)
      .rotate()
      .withIccProfile("srgb")
      .raw()
      .toBuffer({ resolveWithObject: true });
    const [shown, stored] = [await layerOf(page, "before"), (await readPicture(jpeg)).pages[0]];
    expect(psnr({ ...info, data }, shown)).toBeGreaterThan(Math.max(SHOWN_PSNR, psnr(stored, shown)));

    await setRadius(page, 2.5);
    const { name, saved, commanded } = await savedAndCommanded(page, cwd);
    expect([name, saved.format, saved.pages[0].width]).toEqual(["turned.restored.JPG", "jpeg", scene.height]);
    expect(psnr(commanded.pages[0], saved.pages[0])).toBeGreaterThan(38);
    expect(saved.metadata).toEqual(commanded.metadata);
    expect(Buffer.from(saved.metadata[0].exif).includes("Ansel")).toBe(true);
  });

  test("takes a drop and a paste, and leaves a picture with no blur as it is", async () => {
    const { page } = await openPage();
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
      await untilRestored(page);
      expect(await page.textContent("#name")).toBe(name);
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

  test("says plainly what is wrong with a file, and keeps the picture that it has", async () => {
    const { page, cwd } = await openPage();
    await choose(page, cwd, "good.png", blurredScene(16, 16));
    const [png, jpeg] = await Promise.all(
      ["png", "jpeg"].map((format) => sharpOf(scene).toFormat(format).toBuffer()),
    );
    const hugeHeader = encodeChunk("IHDR", bigEndianWords(20_000, 20_000), Uint8Array.of(8, 2, 0, 0, 0));
    const faults = [
      ["<b>notes.png", Buffer.from("Dear diary"), /not a .*picture/],
      ["empty.jpg", Buffer.alloc(0), /is empty/],
      ["cut.png", png.subarray(0, png.length >> 1), /cut off or damaged/],
      ["cut.jpg", jpeg.subarray(0, jpeg.length >> 1), /cut off or damaged/],
      [
        "huge.png",
        Buffer.concat([PNG_SIGNATURE, hugeHeader]),
        /400 megapixels it is too large for this browser/,
      ],
      ["phone.heic", Buffer.from("\0\0\0\x18ftypheic\0\0\0\0mif1heic"), /HEIC.*restore view FILE/],
      ["print.jpg", await sharpOf(scene).toColourspace("cmyk").jpeg().toBuffer(), /CMYK.*restore view FILE/],
    ];
    for (const [name, buffer, cause] of faults) {
      await page.setInputFiles("#chooser", { name, buffer, mimeType: "" });
      expect(await page.locator("#problem", { hasText: `${name} cannot be opened` }).textContent()).toMatch(
        cause,
      );
    }
    await page.keyboard.press("Escape");
    expect([await page.isVisible("#alert"), await page.textContent("#name")]).toEqual([false, "good.png"]);
  });

  test("reaches every control by Tab, saves by a key, and zooms about the pointer", async () => {
    const { page, cwd } = await openPage();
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
      "picture slider view zoom strength-slider number measure kind radius-slider number quality copy format save",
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

  test("fits a phone, follows its dark or light, and zooms by a pinch", async () => {
    const viewport = { width: 340, height: 640 };
    const { page, cwd } = await openPage({ viewport, isMobile: true, hasTouch: true });
    await choose(page, cwd, `${"long name ".repeat(9)}.png`, scene);
    for (const id of ["open", "frame", "tools", "psf", "save"]) {
      const { x, y, width, height } = await page.locator(`#${id}`).boundingBox();
      expect([id, x + width <= viewport.width, y + height <= viewport.height]).toEqual([id, true, true]);
    }
    const groundIn = async (colorScheme) => {
      await page.emulateMedia({ colorScheme });
      return page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    };
    expect((await groundIn("light")) - (await groundIn("dark"))).toBeGreaterThan(150);

    const { x, y, width, height } = await page.locator("#frame").boundingBox();
    const screen = await page.context().newCDPSession(page);
    for (const [step, gap] of [30, 50, 80, 110].entries()) {
      const touchPoints = [-gap, gap].map((offset, id) => ({
        id,
        x: x + width / 2 + offset,
        y: y + height / 2,
      }));
      await screen.send("Input.dispatchTouchEvent", { type: step ? "touchMove" : "touchStart", touchPoints });
    }
    await page.waitForSelector(".pannable");
    expect(await page.isChecked("[name=zoom][value='0']")).toBe(false);
  });
});
