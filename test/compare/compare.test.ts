import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compareSources } from "../../src/compare/compare.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { drawScene } from "../../src/simulate/scene.js";
import { filesUnder, scratchFolder } from "../support/folders.js";
import { flatImage, redPixels, withBlock } from "../support/marks.js";

const scene = drawScene(20, 10);
const changed = withBlock(scene, { left: 2, top: 3, width: 2, height: 1 }, (value) => value ^ 1);
const png = async (image) => (await encodePicture("png", [image])).data;

test("a baseline is missed, written, held to and updated", async () => {
  const folder = scratchFolder();
  const [baseline, diff] = [join(folder, "golden/a.png"), join(folder, "a.diff.png")];
  const bytes = await png(scene);
  expect((await compareSources(baseline, bytes)).status).toBe("extra");
  expect(filesUnder(folder)).toEqual([]);
  expect((await compareSources(baseline, bytes, { update: true })).status).toBe("updated");
  expect(readFileSync(baseline)).toEqual(bytes);
  expect(await compareSources(baseline, { pages: [changed] }, { diff })).toEqual({
    name: "a.png",
    expected: baseline,
    actual: null,
    status: "different",
    message: expect.stringMatching(/^2 of 200 pixels differ/),
    differentPixels: 2,
    totalPixels: 200,
    psnr: expect.closeTo(10 * Math.log10(255 ** 2 * 100), 9),
    ssim: expect.closeTo(1, 3),
    diff,
  });
  expect(redPixels((await readPicture(diff)).pages[0]).join(" ")).toBe("2,3 3,3");
  await compareSources(baseline, { pages: [changed] }, { update: true });
  expect((await compareSources(baseline, await png(changed))).status).toBe("same");
});

test("what would lose a picture, or its samples, is refused", async () => {
  const folder = scratchFolder({ "a.png": await png(scene) });
  const [at, floats] = [(name) => join(folder, name), { pages: [flatImage(Float32Array, 2, 2, [0.1])] }];
  const refusals = [
    [at("a.png"), floats, { update: true }, "cannot hold the picture exactly; TIFF can"],
    [at("b.jpg"), { pages: [scene] }, { update: true }, "cannot hold the picture exactly; PNG can"],
    [floats, at("a.png"), { update: true }, "as a path"],
    [at("a.png"), floats, { diff: at("a.png") }, "would overwrite"],
    [at("a.png"), Buffer.from("no"), { update: true }, "the actual picture: not a PNG"],
    [floats, floats, { ignore: { left: 0, top: 0, width: 1, height: 1 } }, "a list of regions"],
  ];
  for (const [expected, actual, options, message] of refusals)
    await expect(compareSources(expected, actual, options)).rejects.toThrow(message);
  expect([filesUnder(folder), readFileSync(at("a.png"))]).toEqual([["a.png"], await png(scene)]);
});
