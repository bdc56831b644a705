import { readFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { psnr } from "../../../src/compare/metrics.js";
import { readPicture, writePicture } from "../../../src/io/index.js";
import { bigEndianWords, encodeChunk, PNG_SIGNATURE } from "../../../src/io/png/chunks.js";
import { checkRecord } from "../../../src/io/record.js";
import { inMemory } from "../../../src/io/stored.js";
import { untilRestored } from "../../support/chromium.js";
import { scratchFolder } from "../../support/folders.js";
import { ROOT } from "../../support/project.js";
import {
  BY_HAND,
  blurredScene,
  choose,
  expectSavedAsCommanded,
  layerOf,
  openPage,
  PHONE,
  SHOWN_PSNR,
  STILL,
  savedAndCommanded,
  setRadius,
  sharpOf,
  startView,
} from "../support.js";
import { newPage } from "./browser.js";

const scene = blurredScene(80, 64);

const pngClaiming = (width, height) =>
  Buffer.concat([
    PNG_SIGNATURE,
    encodeChunk("IHDR", bigEndianWords(width, height), Uint8Array.of(8, 2, 0, 0, 0)),
  ]);

describe.skipIf(!newPage)("the page's files", () => {
  test("keeps half-transparent colours, a profile, a palette, 16 bits and a TIFF as the command does", async () => {
    const { page, cwd } = await openPage(newPage, BY_HAND);
    const small = blurredScene(32, 24);
    const alpha = Uint8Array.from({ length: 32 * 24 }, (_, at) => (at % 32) * 8);
    const veiled = () => sharpOf(small).joinChannel(alpha, { raw: { width: 32, height: 24, channels: 1 } });
    const files = {
      "veiled.png": await veiled().withIccProfile("p3").png().toBuffer(),
      "palette.png": await veiled().png({ palette: true }).toBuffer(),
      "grey.png": { ...small, channels: 2, data: small.data.subarray(0, 2 * alpha.length) },
      "scan.tif": small,
      "deep.png": blurredScene(32, 24, { depth: 16 }),
    };
    for (const [name, content] of Object.entries(files)) {
      await choose(page, cwd, name, content);
      await setRadius(page, 2.5);
      const { saved, commanded } = await expectSavedAsCommanded(page, cwd);
      expect(saved.metadata).toEqual(commanded.metadata);
    }
  });

  test("shows and saves a turned wide-gamut JPEG upright, in its colours, with its EXIF", async () => {
    const { page, cwd } = await openPage(newPage, BY_HAND);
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

  test("fetches the command's HEIC decoder for the first HEIC, and gives the command's pixels", async () => {
    const { page, cwd, requests } = await openPage(newPage, BY_HAND);
    const fetches = () => requests.filter((url) => url.endsWith("libheif.wasm")).length;
    await choose(page, cwd, "a.png", blurredScene(16, 16));
    expect(fetches()).toBe(0);
    for (const name of ["turned.heic", "deep-alpha.heic"]) {
      await choose(page, cwd, name, readFileSync(join(ROOT, "test/io/fixtures", name)));
      await setRadius(page, 2);
      await page.click("#formats >> text=PNG");
      const { saved, commanded } = await expectSavedAsCommanded(page, cwd);
      expect(saved.metadata).toEqual(commanded.metadata);
    }
    expect(fetches()).toBe(1);
  });

  test("records what it did as the command does, and leaves its own result alone", async () => {
    const { page, cwd } = await openPage(newPage);
    await choose(page, cwd, "a.png", blurredScene(16, 16));
    await setRadius(page, 2);
    const { saved, commanded } = await savedAndCommanded(page, cwd);
    expect(checkRecord(inMemory(saved.original))).toEqual({ record: commanded.record, isUnedited: true });
    await choose(page, cwd, "again.png", saved.original);
    await untilRestored(page);
    expect(await page.textContent("#notices")).toBe("It has been restored already.");
  });

  test("takes a 16-bit TIFF's first page from restore view, sample for sample", async () => {
    const cwd = scratchFolder();
    const deep = blurredScene(32, 24, { depth: 16, channels: 1 });
    await writePicture(join(cwd, "scan.tif"), [deep, deep]);
    const { page } = await newPage((await startView(["scan.tif", "--no-open"], { cwd })).href, {
      ...STILL,
      ...BY_HAND,
    });
    await setRadius(page, 3);
    expect(await page.textContent("#notices")).toContain("first of its 2 pages");
    const { name, saved } = await expectSavedAsCommanded(page, cwd);
    expect([name, saved.pages[0].data.BYTES_PER_ELEMENT]).toEqual(["scan.restored.png", 2]);
  });

  test("admits an iPhone's 24 megapixels on a phone that does not tell its memory, and not its 48", async () => {
    const beforeLoad = () => delete Navigator.prototype.deviceMemory;
    const { page } = await openPage(newPage, { ...PHONE, beforeLoad });
    for (const [name, buffer, cause] of [
      ["24.png", pngClaiming(5712, 4284), /cut off or damaged/],
      ["48.png", pngClaiming(8064, 6048), /over the limit of 26 megapixels/],
    ]) {
      await page.setInputFiles("#chooser", { name, buffer, mimeType: "" });
      expect(await page.locator("#problem", { hasText: name }).textContent()).toMatch(cause);
    }
  });

  test("says plainly what is wrong with a file, and keeps the picture that it has", async () => {
    const { page, cwd } = await openPage(newPage);
    await choose(page, cwd, "good.png", blurredScene(16, 16));
    const [png, jpeg] = await Promise.all(
      ["png", "jpeg"].map((format) => sharpOf(scene).toFormat(format).toBuffer()),
    );
    const faults = [
      ["<b>notes.png", Buffer.from("Dear diary"), /not a .*picture/],
      ["empty.jpg", Buffer.alloc(0), /is empty/],
      ["cut.png", png.subarray(0, png.length >> 1), /cut off or damaged/],
      ["cut.jpg", jpeg.subarray(0, jpeg.length >> 1), /cut off or damaged/],
      [
        "huge.png",
        pngClaiming(20_000, 20_000),
        /400 megapixels\) is over the limit of \d+ megapixels on this page; crop or shrink it/,
      ],
      ["phone.heic", Buffer.from("\0\0\0\x18ftypheic\0\0\0\0mif1heic"), /cut off or damaged/],
      [
        "print.jpg",
        await sharpOf(scene).toColourspace("cmyk").jpeg().toBuffer(),
        /CMYK is not supported on this page; open it in a photo app, and export it/,
      ],
      ["shot.nef", png, /camera raw is not supported on this page; open it in a photo app/],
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
