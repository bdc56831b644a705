import { describe, expect, test } from "vitest";
import "../../src/vitest.js";
import { psnr } from "../../src/compare/metrics.js";
import { decodeSrgb, encodeSrgb } from "../../src/engine/analysis/transfer-curve.js";
import { cropImage } from "../../src/engine/image.js";
import { normalisedPsf } from "../../src/engine/psf/psf.js";
import { parseModel } from "../../src/engine/psf/spec.js";
import { restore } from "../../src/index.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { seededNormal } from "../../src/simulate/random.js";
import { drawScene } from "../../src/simulate/scene.js";

/** Lets a few samples round the other way: Math's functions may differ in the last bit between versions of Node. */
const TOLERANCE = { minPsnr: 60 };
/** Light from this far outside the frame blurs into it, as in a camera. */
const MARGIN = 16;
/** Larger pictures are stored as their top left corner, to keep the snapshots small. */
const SNAPSHOT = { left: 0, top: 0, width: 80, height: 64 };
const NOISE = 0.005;

/** A hooked camera path, with its centre of mass on the middle element. */
const SHAKE = (() => {
  const rows = [
    "###......",
    "...#.....",
    "....#....",
    ".....#...",
    ".....#...",
    "....#....",
    "....#....",
    ".....##..",
    ".......##",
  ];
  return normalisedPsf(
    9,
    9,
    Float64Array.from(rows.join(""), (mark) => Number(mark === "#")),
  );
})();

const psfOf = (blur) => (blur === "shake" ? SHAKE : parseModel(blur).psf);
const given = (blur) => ({ psf: blur === "shake" ? SHAKE : blur });
const mapped = (image, Depth, change) => ({ ...image, data: Depth.from(image.data, change) });
const toByte = (value) => Math.round(Math.min(255, Math.max(0, value)));

function scene({ width = SNAPSHOT.width, height = SNAPSHOT.height, ...options } = {}) {
  return drawScene(width + 2 * MARGIN, height + 2 * MARGIN, { seed: 3, ...options });
}

function framed(image) {
  const [width, height] = [image.width - 2 * MARGIN, image.height - 2 * MARGIN];
  return cropImage(image, { left: MARGIN, top: MARGIN, width, height });
}

/** `leastGain` is in dB of PSNR over the input. It is asserted first, so that -u cannot accept a bad picture. */
async function expectGolden(truth, observed, options, leastGain) {
  const { image } = await restore(framed(observed), { ...options, threads: 1 });
  expect(image.data).toBeInstanceOf(observed.data.constructor);
  expect(psnr(framed(truth), image) - psnr(framed(truth), framed(observed))).toBeGreaterThan(leastGain);
  await expect(cropImage(image, SNAPSHOT)).toMatchImageSnapshot(TOLERANCE);
}

describe("given", () => {
  test.each([
    ["gaussian:1.5", 2.5],
    ["gaussian:2.2,1,30", 2],
    ["disk:3", 4],
    ["motion:9,30", 3.5],
    ["airy:3.5", 4],
    ["moffat:3,3", 3],
    ["shake", 5],
  ])("%s", async (blur, gain) => {
    const truth = scene();
    await expectGolden(truth, blurImage(truth, psfOf(blur), { noise: NOISE }), given(blur), gain);
  });
});

describe("found", () => {
  test.each([
    ["gaussian:1.8", 3],
    ["disk:4", 4.5],
    ["motion:11,30", 5.5],
    ["shake", 2],
  ])("%s", async (blur, gain) => {
    const truth = scene({ width: 256, height: 256, channels: 1 });
    await expectGolden(truth, blurImage(truth, psfOf(blur), { noise: NOISE }), {}, gain);
  });
});

const BLUR = "disk:2.5";

describe("noise", () => {
  const truth = scene();
  const light = blurImage(mapped(truth, Float32Array, Number), psfOf(BLUR));

  test.each([
    ["heavy, estimated", "auto", 2.5],
    ["heavy, given", 0.03, 2.2],
  ])("%s", async (_, noise, gain) => {
    await expectGolden(truth, blurImage(truth, psfOf(BLUR), { noise: 0.03 }), { psf: BLUR, noise }, gain);
  });

  test("photons", async () => {
    const normal = seededNormal(1);
    const levelsPerPhoton = 0.25;
    const observed = mapped(light, Uint8Array, (value) =>
      toByte(value + Math.sqrt(levelsPerPhoton * Math.max(0, value)) * normal()),
    );
    await expectGolden(truth, observed, { psf: BLUR, noise: "poisson" }, 3);
  });

  test("clipped lights", async () => {
    const overexposed = (image) => mapped(image, Uint8Array, (value) => toByte(1.8 * value));
    await expectGolden(overexposed(truth), overexposed(light), { psf: BLUR }, 1.5);
  });

  test("JPEG", async () => {
    const { data } = await encodePicture("jpeg", [blurImage(truth, psfOf(BLUR), { noise: NOISE })]);
    await expectGolden(truth, (await readPicture(data)).pages[0], { psf: BLUR }, 3);
  });

  test("in linear light", async () => {
    const linear = blurImage(
      mapped(truth, Float32Array, (value) => decodeSrgb(value / 255)),
      psfOf(BLUR),
    );
    const observed = mapped(linear, Uint8Array, (value) => toByte(255 * encodeSrgb(value)));
    await expectGolden(truth, observed, { psf: BLUR, linear: true }, 1);
  });
});

describe("depth", () => {
  const deepGrey = scene({ channels: 1, depth: 16 });

  test.each([
    ["8-bit grey", scene({ channels: 1 }), NOISE, 3.5],
    ["16-bit grey", deepGrey, NOISE / 5, 5],
    ["16-bit colour", scene({ depth: 16 }), NOISE / 5, 2.5],
    ["signed float", mapped(deepGrey, Float32Array, (value) => value / 16 - 1000), 4, 5],
  ])("%s", async (_, truth, noise, gain) => {
    await expectGolden(truth, blurImage(truth, psfOf(BLUR), { noise }), { psf: BLUR }, gain);
  });
});

describe("quality", () => {
  test.each([
    ["fast", 3],
    ["best", 5],
  ])("%s", async (quality, gain) => {
    const truth = scene();
    await expectGolden(truth, blurImage(truth, psfOf(BLUR), { noise: NOISE }), { psf: BLUR, quality }, gain);
  });
});
