import { readFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { gaussianPsf } from "../../src/engine/psf/models.js";
import { restore } from "../../src/index.js";
import { readPicture } from "../../src/io/index.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { runCommand } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { sharpOf, tiff, tiffPage } from "./files.js";

const SIDE = 96;
const scene = drawScene(SIDE, SIDE, { channels: 1, depth: 16 });
const soft = blurImage(scene, gaussianPsf(1.5), { noise: 0.002 });

async function restored(name, bytes, psf = "gaussian:1.5") {
  const cwd = scratchFolder({ [name]: bytes });
  const { code, stderr } = await runCommand([name, "-o", `out-${name}`, "--psf", psf, "--threads", "1"], {
    cwd,
  });
  expect(code, stderr).toBe(0);
  return readFileSync(join(cwd, `out-${name}`));
}

/** The error that is left, as a share of the blurred picture's, over the pixels that count. */
function errorLeft(result, before, truth, counts = (_) => true) {
  const error = (values) =>
    Math.hypot(...[...values].map((value, at) => (counts(at) ? value - truth[at] : 0)));
  return error(result) / error(before);
}

test.each([1e-20, 1, 1e12])(
  "a float TIFF at a scale of %d is sharpened in its units, and its NaNs stay",
  async (scale) => {
    const inUnits = ({ data }) => Float32Array.from(data, (value) => (value - 30000) * scale);
    const isHole = (at) => at % 611 < 3;
    const before = inUnits(soft).map((value, at) => (isHole(at) ? Number.NaN : value));
    const [{ data }] = (await readPicture(await restored("in.tif", tiff([tiffPage(before, SIDE)])))).pages;
    expect([...data].map(Number.isNaN)).toEqual([...before].map(Number.isNaN));
    expect(errorLeft(data, before, inUnits(scene), (at) => !isHole(at))).toBeLessThan(0.8);
  },
);

test.each([
  [Float32Array, -9999],
  [Uint16Array, 0],
])("no-data in %o stays as it is, and does not reach the heights round it", async (Type, noData) => {
  const heights = ({ data }) => Type.from(data, (value) => 1000 + value / 10);
  const isHole = (at) => at % SIDE < 20;
  const before = heights(soft).map((value, at) => (isHole(at) ? noData : value));
  const file = await restored("in.tif", tiff([tiffPage(before, SIDE, { 42113: String(noData) })]));
  const depth = Type === Float32Array ? "float" : "ushort";
  const raw = await sharp(file, { failOn: "error" })
    .toColourspace(depth === "float" ? "b-w" : "grey16")
    .raw({ depth })
    .toBuffer();
  const after = new Type(new Uint8Array(raw).buffer);
  expect([...after].map((value) => value === noData)).toEqual([...after].map((_, at) => isHole(at)));
  expect(errorLeft(after, before, heights(scene), (at) => !isHole(at))).toBeLessThan(0.8);
});

test("the command and the library both tell the writer where a crop lies", async () => {
  const map = tiff([tiffPage(soft.data, SIDE, { 270: "ImageJ=1.53\nxorigin=50\n" })]);
  const cwd = scratchFolder({ "in.tif": map });
  await runCommand(["in.tif", "-o", "out.tif", "--psf", "disk:0.1", "--crop", "8,0,9,9"], { cwd });
  const result = await restore(map, { psf: "disk:0.1", crop: { left: 8, top: 0, width: 9, height: 9 } });
  for (const file of [readFileSync(join(cwd, "out.tif")), await result.toBuffer()])
    expect(file.includes("xorigin=42")).toBe(true);
});

test("each page of a signed stack is sharpened at its own level", async () => {
  const levelled = ({ data }, gain) => Int16Array.from(data, (value) => (value - 30000) * gain);
  const gains = [0.02, 0.5];
  const { pages, metadata } = await readPicture(
    await restored("in.tif", tiff(gains.map((gain) => tiffPage(levelled(soft, gain), SIDE)))),
  );
  for (const [page, gain] of gains.entries()) {
    expect(metadata[page].storage).toMatchObject({ kind: "signed", bits: 16 });
    expect(errorLeft(pages[page].data, levelled(soft, gain), levelled(scene, gain))).toBeLessThan(0.8);
  }
});

test("what lies under transparency does not reach the picture", async () => {
  const isClear = (pixel) => pixel % SIDE >= 60;
  const visible = async (hidden) => {
    const data = Uint16Array.from(
      [...soft.data].flatMap((value, pixel) => (isClear(pixel) ? [hidden, 0] : [value, 40000])),
    );
    const file = await sharpOf({ ...soft, data, channels: 2 })
      .png()
      .toBuffer();
    const [page] = (await readPicture(await restored("in.png", file))).pages;
    expect(page.data.filter((_, at) => at % 2)).toEqual(data.filter((_, at) => at % 2));
    return page.data.filter((_, at) => at % 2 === 0).map((value, pixel) => (isClear(pixel) ? 0 : value));
  };
  const overBlack = await visible(0);
  expect(await visible(65535)).toEqual(overBlack);
  expect(errorLeft(overBlack, soft.data, scene.data, (pixel) => !isClear(pixel))).toBeLessThan(0.8);
});

test("a JPEG with nothing to undo comes back byte for byte", async () => {
  const file = await sharpOf(drawScene(40, 30)).jpeg().toBuffer();
  expect(await restored("in.jpg", file, "disk:0.1")).toEqual(file);
});
