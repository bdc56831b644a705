import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { psnr } from "../../src/compare/metrics.js";
import { isTemporaryName } from "../../src/io/atomic.js";
import {
  countPixels,
  encodePicture,
  readPicture,
  removeAbandonedFiles,
  writeAtomically,
  writePicture,
} from "../../src/io/index.js";
import { drawScene } from "../../src/simulate/scene.js";
import { scratchFolder } from "../support/folders.js";
import { firstPage, noise, rewritten, sharpOf } from "./files.js";

const row = (data, channels = 1) => ({ data, width: data.length / channels, height: 1, channels });

test("the extension chooses the format, in any letter case", async () => {
  const folder = scratchFolder();
  const formats = {
    "a.PNG": "png",
    "ü [1].JPEG": "jpeg",
    "a.tif": "tiff",
    "a.webp": "webp",
    "a.avif": "heif",
  };
  for (const [name, format] of Object.entries(formats)) {
    await writePicture(join(folder, name), [noise(8, 6, 3)]);
    expect((await sharp(readFileSync(join(folder, name))).metadata()).format).toBe(format);
    expect(await countPixels(join(folder, name))).toBe(48);
  }
  await expect(writePicture(join(folder, "a.gif"), [noise(1, 1, 1)])).rejects.toThrow(
    "a.gif: the output must end in",
  );
});

test.each([1, 3])("a JPEG of %i channels is of high quality", async (channels) => {
  const image = drawScene(96, 64, { channels });
  const page = await firstPage((await encodePicture("jpeg", [image])).data);
  expect(page.channels).toBe(channels);
  expect(psnr(image, page)).toBeGreaterThan(39);
});

test("WebP is lossless, hidden colour included, unless the source was lossy", async () => {
  const image = noise(40, 30, 4);
  const lossless = (await encodePicture("webp", [image])).data;
  expect(await firstPage((await rewritten(lossless, "webp")).data)).toEqual(image);
  const lossy = await sharpOf(drawScene(40, 30)).webp().toBuffer();
  expect((await rewritten(lossy, "webp")).data.includes("VP8 ")).toBe(true);
});

test.each([10, 12])("a %i-bit AVIF keeps its depth, and its white is white", async (bitdepth) => {
  const white = { data: new Uint16Array(8 * 8 * 3).fill(65535), width: 8, height: 8, channels: 3 };
  const file = await sharpOf(white).avif({ bitdepth, lossless: true }).toBuffer();
  expect(await firstPage(file)).toEqual(white);
  const { data, notices } = await rewritten(file, "avif");
  expect([(await sharp(data).metadata()).bitsPerSample, notices]).toEqual([bitdepth, []]);
});

test("an unchanged JPEG is copied, not encoded again", async () => {
  const file = await sharpOf(noise(16, 16, 3))
    .jpeg()
    .toBuffer();
  const picture = await readPicture(file);
  expect((await encodePicture("jpeg", picture.pages, picture, { unchanged: true })).data).toEqual(file);
  expect(
    await firstPage((await encodePicture("png", picture.pages, picture, { unchanged: true })).data),
  ).toEqual(picture.pages[0]);
});

describe("what a format cannot hold is said", () => {
  const written = async (format, ...pages) => {
    const { data, notices } = await encodePicture(format, pages);
    return [[...(await firstPage(data)).data], ...notices];
  };

  test("depth", async () => {
    expect(await written("webp", row(Uint16Array.of(0, 25829, 65535), 3))).toEqual([
      [0, 101, 255],
      expect.stringContaining("WebP cannot hold 16 bits"),
    ]);
  });

  test("alpha", async () => {
    expect(await written("jpeg", row(Uint8Array.of(0, 51), 2))).toEqual([
      [204],
      expect.stringContaining("JPEG cannot hold alpha"),
    ]);
  });

  test("grey", async () => {
    expect(await written("webp", row(Uint8Array.of(7)))).toEqual([
      [7, 7, 7],
      expect.stringContaining("three equal channels"),
    ]);
  });

  test("pages", async () => {
    expect(await written("png", row(Uint8Array.of(1)), row(Uint8Array.of(2)))).toEqual([
      [1],
      expect.stringContaining("only the first of 2"),
    ]);
  });

  test("floats from 0 to 1, and in units of their own", async () => {
    expect(await written("png", row(Float32Array.of(-0.01, 0.2, Number.NaN)))).toEqual([
      [0, 13107, 0],
      expect.stringContaining("0 as black and 1 as white"),
    ]);
    expect(await written("png", row(Float32Array.of(-100, 0, 400)))).toEqual([
      [0, 13107, 65535],
      expect.stringContaining("-100 as black and 400 as white"),
    ]);
  });

  test("size", async () => {
    await expect(encodePicture("webp", [noise(16384, 1, 1)])).rejects.toThrow("limit of 16383 pixels a side");
  });
});

describe("writing is atomic", () => {
  test("a failure leaves the old file and nothing else", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "a.png"), "old");
    function* fillsTheDisk() {
      yield Buffer.from("half");
      throw Object.assign(new Error("write"), { code: "ENOSPC" });
    }
    await expect(writeAtomically(join(folder, "a.png"), fillsTheDisk())).rejects.toThrow(
      "a.png: cannot be written: the disk is full",
    );
    expect([readdirSync(folder), readFileSync(join(folder, "a.png"), "utf8")]).toEqual([["a.png"], "old"]);
  });

  test("a private file stays private", async () => {
    const path = join(scratchFolder(), "a.png");
    writeFileSync(path, "old", { mode: 0o600 });
    await writeAtomically(path, [Buffer.from("new")]);
    expect([readFileSync(path, "utf8"), statSync(path).mode & 0o777]).toEqual(["new", 0o600]);
  });

  test("only the temporary files of dead runs are removed", async () => {
    const folder = scratchFolder();
    const deadPid = spawnSync(process.execPath, ["--version"]).pid;
    let live = "";
    async function* sweepsMidway() {
      yield Buffer.from("half");
      [live] = readdirSync(folder);
      const earlier = {
        [live.replace(".tmp", "0.tmp")]: 1000 * process.uptime() + 5000,
        ".restore-elsewhere-1-old.tmp": 864e5,
      };
      for (const name of [
        live.replace(`-${process.pid}-`, `-${deadPid}-`),
        ".restore-elsewhere-1-new.tmp",
        "mine.tmp",
        ...Object.keys(earlier),
      ]) {
        const modified = new Date(Date.now() - (earlier[name] ?? 0));
        writeFileSync(join(folder, name), "");
        utimesSync(join(folder, name), modified, modified);
      }
      await removeAbandonedFiles(folder);
    }
    await writeAtomically(join(folder, "a.png"), sweepsMidway());
    expect(isTemporaryName(live)).toBe(true);
    expect(readdirSync(folder).sort()).toEqual([".restore-elsewhere-1-new.tmp", "a.png", "mine.tmp"]);
  });
});
