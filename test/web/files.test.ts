import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { psnr } from "../../src/compare/metrics.js";
import { readPicture } from "../../src/io/index.js";
import { bigEndianWords, encodeChunk, PNG_SIGNATURE } from "../../src/io/png/chunks.js";
import { useBrowser } from "../support/browser.js";
import {
  blurredScene,
  choose,
  expectSavedAsCommanded,
  layerOf,
  openPage,
  SHOWN_PSNR,
  savedAndCommanded,
  setRadius,
  sharpOf,
} from "./support.js";

const newPage = useBrowser();
const scene = blurredScene(80, 64);

describe.skipIf(!newPage)("the page's files", () => {
  test("keeps half-transparent colours, a profile, a palette, 16 bits and a TIFF as the command does", async () => {
    const { page, cwd } = await openPage(newPage);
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
    const { page, cwd } = await openPage(newPage);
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

  test("says plainly what is wrong with a file, and keeps the picture that it has", async () => {
    const { page, cwd } = await openPage(newPage);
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
});
