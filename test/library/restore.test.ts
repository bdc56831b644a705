import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { gaussianPsf } from "../../src/engine/psf/models.js";
import { RestoreError, restore } from "../../src/index.js";
import { encodePicture, readPicture, writePicture } from "../../src/io/index.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { runCommand } from "../support/command.js";
import { filesUnder, scratchFolder } from "../support/folders.js";
import { flatImage } from "../support/marks.js";
import { runScript, userProject } from "../support/project.js";

const soft = (options = {}) => blurImage(drawScene(48, 40, options), gaussianPsf(1.2), { noise: 0.003 });
const GIVEN = { psf: "gaussian:1.2" };
const NOTHING_TO_UNDO = { psf: { width: 1, height: 1, data: [1] } };

describe("the input", () => {
  test.each([8, 16])("gives the command's pixels in every form, at %i bits", async (depth) => {
    const cwd = scratchFolder();
    const [image, path] = [soft({ depth }), join(cwd, "a b.png")];
    await writePicture(path, [image]);
    await runCommand([path, "-o", "out.png", "--psf", GIVEN.psf], { cwd });
    const [expected] = (await readPicture(join(cwd, "out.png"))).pages;
    const file = () => sharp(path).toColourspace(depth === 8 ? "srgb" : "rgb16");
    const forms = [
      path,
      pathToFileURL(path),
      readFileSync(path),
      image,
      { ...image, data: runInNewContext(`Uint${depth}Array.from(data)`, image) },
      await file().toBuffer({ resolveWithObject: true }),
      await file()
        .raw({ depth: depth === 8 ? "uchar" : "ushort" })
        .toBuffer({ resolveWithObject: true }),
    ];
    for (const form of forms) expect((await restore(form, GIVEN)).image).toEqual(expected);
  });

  test("is neither changed nor shared with the result", async () => {
    const image = { ...soft(), data: Buffer.from(soft().data) };
    for (const options of [GIVEN, NOTHING_TO_UNDO]) (await restore(image, options)).image.data.fill(0);
    expect(image.data).toEqual(Buffer.from(soft().data));
  });

  test("keeps its pages, from a file and from sharp's stack of them", async () => {
    const pages = [soft({ seed: 1 }), soft({ seed: 2 })];
    const { data: tiff } = await encodePicture("tiff", pages);
    const expected = [(await restore(pages[0], GIVEN)).image, (await restore(pages[1], GIVEN)).image];
    for (const input of [
      tiff,
      await sharp(tiff, { pages: -1 }).raw().toBuffer({ resolveWithObject: true }),
    ]) {
      const result = await restore(input, GIVEN);
      expect((await readPicture(await result.toBuffer())).pages).toEqual(expected);
    }
  });

  const raw = { data: new Uint8Array(4), width: 2, height: 2, channels: 1 };
  test.each([
    ["absent.png", {}, "UNREADABLE_INPUT", "absent.png"],
    [undefined, {}, "UNSUPPORTED_INPUT", "a path, a Buffer or raw samples"],
    [new URL("data:,"), {}, "INVALID_OPTION", "file: URL"],
    [
      new URL("file://elsewhere/a.png"),
      {},
      "INVALID_OPTION",
      "file://elsewhere/a.png: it names another machine",
    ],
    [new URL("file:///a%2Fb.png"), {}, "INVALID_OPTION", "file:///a%2Fb.png: "],
    [new URL("file:///100%.png"), {}, "INVALID_OPTION", "file:///100%.png: "],
    [{ ...raw, width: 3 }, {}, "UNSUPPORTED_INPUT", "takes 6 samples, but data has 4"],
    [{ ...raw, data: Buffer.alloc(8) }, {}, "UNSUPPORTED_INPUT", "Uint16Array"],
    [{ ...raw, data: new Float64Array(4) }, {}, "UNSUPPORTED_INPUT", "Float64Array"],
    [{ ...raw, height: 0 }, {}, "UNSUPPORTED_INPUT", "height"],
    [{ ...raw, channels: undefined }, {}, "UNSUPPORTED_INPUT", "channels"],
    [{ ...raw, width: 1e5, height: 1e5 }, {}, "LIMIT_EXCEEDED", "limit"],
    [{ data: raw.data, info: { ...raw, format: "raw", depth: "char" } }, {}, "UNSUPPORTED_INPUT", "char"],
    [raw, { psf: "disk:-1" }, "INVALID_PSF", "disk:-1"],
    [raw, { qualty: "best" }, "INVALID_OPTION", "qualty"],
  ])("is refused with a typed error, case %#", async (input, options, code, message) => {
    const error = await restore(input, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RestoreError);
    expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
  });
});

describe("saving", () => {
  test("keeps the metadata, makes the folder, and spares the input", async () => {
    const image = soft();
    const folder = scratchFolder({
      "a.png": await sharp(image.data, { raw: image }).withMetadata({ density: 300 }).png().toBuffer(),
    });
    const result = await restore(join(folder, "a.png"), GIVEN);
    await result.toFile(join(folder, "new/b.tif"));
    expect(await sharp(join(folder, "new/b.tif")).metadata()).toMatchObject({ format: "tiff", density: 300 });
    await expect(result.toFile(join(folder, "a.png"))).rejects.toThrow("would overwrite the input");
    await expect(result.toFile(join(folder, "other/b.gif"))).rejects.toMatchObject({
      code: "INVALID_OPTION",
    });
    await expect(result.toBuffer("gif")).rejects.toMatchObject({ code: "INVALID_OPTION" });
    expect(filesUnder(folder)).toEqual(["a.png", join("new", "b.tif")]);
  });

  test("holds float samples by default, and notes what a format loses", async () => {
    const image = flatImage(Float32Array, 8, 8, [-12.5]);
    const result = await restore(image, NOTHING_TO_UNDO);
    expect((await readPicture(await result.toBuffer())).pages).toEqual([image]);
    const { length } = result.notices;
    await result.toBuffer("jpeg");
    expect(result.notices.slice(length).join()).toContain("JPEG");
  });

  test("copies an unchanged JPEG, unless the caller has edited the result", async () => {
    const { data: jpeg } = await encodePicture("jpeg", [soft()]);
    const result = await restore(jpeg, NOTHING_TO_UNDO);
    expect(await result.toBuffer()).toEqual(jpeg);
    result.image.data.fill(0);
    expect(Math.max(...(await readPicture(await result.toBuffer())).pages[0].data)).toBe(0);
  });
});

test("the library prints nothing, leaves the process as it was, and lets it exit", async () => {
  const project = userProject({
    "main.js": `
      import assert from "node:assert";
      import { cachedDataVersionTag } from "node:v8";
      import sharp from "sharp";
      const state = () => ({
        v8Flags: cachedDataVersionTag(),
        listeners: process.eventNames().map((name) => [name, process.listenerCount(name)]),
        env: { ...process.env },
        sharp: [sharp.concurrency(), sharp.cache().memory.max, sharp.simd()],
        exitCode: process.exitCode,
      });
      const before = state();
      const { restore } = await import("potential-restore");
      await (await restore("a.png", { psf: "gaussian:1.2", quality: "fast", threads: 2 })).toBuffer();
      const stop = new AbortController();
      const stopped = restore("a.png", { psf: "gaussian:1.2", threads: 2, signal: stop.signal, onProgress: () => stop.abort() });
      await assert.rejects(stopped, { name: "AbortError" });
      assert.deepEqual(state(), before);`,
  });
  await writePicture(join(project, "a.png"), [drawScene(1100, 700, { channels: 1 })]);
  expect(await runScript(project, "main.js")).toMatchObject({ code: 0, stdout: "", stderr: "" });
});
