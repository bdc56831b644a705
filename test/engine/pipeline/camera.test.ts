import { describe, expect, it } from "vitest";
import { alignedPsnr } from "../../../bench/quality/aligned.js";
import { jpegOf } from "../../../bench/shot.js";
import { drawChart } from "../../../scripts/artwork/subjects.js";
import { psnr } from "../../../src/compare/metrics.js";
import { cropImage } from "../../../src/engine/image.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { planRestoration } from "../../../src/engine/routes/picture/plan.js";
import { restore } from "../../../src/index.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { drawShake, photograph } from "../../../src/simulate/camera.js";
import { slantedBlur } from "../../../src/simulate/fields.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { mapped, throughJpeg } from "../../support/grey-pictures.js";

const scene = drawScene(400, 320, { channels: 1, seed: 3 });
const shake = drawShake(scene, 17, 0, 2);
const inner = (image) =>
  cropImage(image, { left: 20, top: 20, width: image.width - 40, height: image.height - 40 });

async function shotOf(blur, options = {}, sharp = scene) {
  const { blurred, truth } = photograph(sharp, blur, options);
  const input = await throughJpeg(blurred, 90);
  return {
    input,
    truth,
    gainOf: ({ image }) => psnr(inner(truth), inner(image)) - psnr(inner(truth), inner(input)),
  };
}

describe("a camera's shake", async () => {
  const { input, gainOf } = await shotOf(shake);

  it("is undone in light, under the network's guidance", async () => {
    const result = await restore(input, { psf: shake.psf });
    expect(result).toMatchObject({ linear: true, prior: "learned" });
    expect(gainOf(result)).toBeGreaterThan(7);
    expect(gainOf(result)).toBeGreaterThan(
      gainOf(await restore(input, { psf: shake.psf, linear: false })) + 1,
    );
  });

  it("gains from the solver's steps after the first, on fine lines", async () => {
    const { blurred, truth } = photograph(drawChart(), shake);
    const { image: shot } = await jpegOf(blurred);
    const scoreAfter = async (iterations) =>
      psnr(inner(truth), inner((await restore(shot, { psf: shake.psf, iterations })).image));
    expect(await scoreAfter(undefined)).toBeGreaterThan((await scoreAfter(1)) + 0.3);
  });

  it("is restored without the network on request", async () => {
    expect(await restore(input, { psf: shake.psf, prior: "classic" })).toMatchObject({
      prior: "classic",
      linear: false,
    });
  });

  it("is found, and its blur gives the same pixels again", async () => {
    const found = await restore(input);
    expect(gainOf(found)).toBeGreaterThan(4);
    expect(found.blur.field).toBeUndefined();
    expect((await restore(input, { psf: found.blur })).image).toEqual(found.image);
  });

  it("is found by night", async () => {
    const night = await shotOf(shake, { isNight: true });
    expect(night.gainOf(await restore(night.input))).toBeGreaterThan(3);
  });
});

it("solves a large photograph with a long shake at its full size", async () => {
  const psf = drawShake(scene, 60, 0, 2);
  const { input } = await shotOf(psf);
  const [width, height] = [3200, 2240];
  const data = new Uint8Array(width * height).map(
    (_, at) => input.data[(Math.floor(at / width) % 320) * 400 + (at % 400)],
  );
  const { passes } = planRestoration({ ...input, width, height, data }, psf, { prior: "learned" });
  expect(passes[0].recipe.reduction).toBe(1);
});

it("takes a blur of the stored values for what it is, and gives measurements no network", async () => {
  const input = blurImage(scene, shake.psf, { noise: 0.004 });
  expect((await restore(input, { psf: shake.psf })).linear).toBe(false);
  const disc = parseModel("disk:4");
  expect((await restore(photograph(scene, disc).blurred, { psf: disc })).linear).toBe(true);
  expect((await restore(mapped(input, Float32Array, Number), { psf: shake.psf })).prior).toBe("classic");
});

it("does no harm with a PSF that is a fifth too wide", async () => {
  const { input, gainOf } = await shotOf(parseModel("disk:4"));
  expect(gainOf(await restore(input, { psf: "disk:4.8" }))).toBeGreaterThan(0);
});

it("tells the guide of a larger mismatch where the PSF is wrong", async () => {
  const { input } = await shotOf(shake, { isNight: true });
  const mismatchUnder = (blur) => planRestoration(input, blur, { linear: true }).passes[0].recipe.mismatch;
  expect(mismatchUnder(drawShake(scene, 24, 0, 5))).toBeGreaterThan(1.5 * mismatchUnder(shake));
});

it("trusts a field less than one PSF, though both fit", async () => {
  const mismatchUnder = async (blur) =>
    planRestoration((await shotOf(blur)).input, blur, {}).passes[0].recipe.mismatch;
  expect(await mismatchUnder(slantedBlur(scene, 3, 5, 0))).toBeGreaterThan(
    1.5 * (await mismatchUnder(parseModel("disk:4"))),
  );
});

describe("a blur that varies", () => {
  it("is found where the camera rolled", async () => {
    const wide = drawScene(640, 480, { channels: 1, seed: 3 });
    const { input, truth } = await shotOf(drawShake(wide, 9, 14, 4), {}, wide);
    const result = await restore(input);
    expect(result.blur.description).toBe("shake with a roll");
    const { blur: uniform } = await restore(input, {
      psf: "shake",
      sameBlur: true,
      crop: { left: 0, top: 0, width: 8, height: 8 },
    });
    const { image } = await restore(input, { psf: uniform });
    expect(alignedPsnr(result.image, truth)).toBeGreaterThan(
      Math.max(alignedPsnr(image, truth), alignedPsnr(input, truth) + 1),
    );
  });

  it("is mapped where the focus changes with depth", async () => {
    const { input, gainOf } = await shotOf(slantedBlur(scene, 1.5, 6, 20));
    expect(gainOf(await restore(input, { psf: "defocus" }))).toBeGreaterThan(2);
  });

  it("gives the same pixels on any threads, and under a crop", async () => {
    const long = drawScene(1300, 120, { channels: 1, seed: 2 });
    const psf = slantedBlur(long, 1, 4, 0);
    const { input } = await shotOf(psf, {}, long);
    const crop = { left: 380, top: 10, width: 200, height: 70 };
    const { image } = await restore(input, { psf, threads: 1 });
    expect((await restore(input, { psf, threads: 2 })).image).toEqual(image);
    expect((await restore(input, { psf, crop })).image).toEqual(cropImage(image, crop));
  });

  it("is undone only where a subject moved", async () => {
    const smeared = blurImage(scene, parseModel("motion:13,20").psf, { noise: 0.003 });
    const input = mapped(scene, Uint8Array, (value, x, y) => (x > 190 ? smeared.data[y * 400 + x] : value));
    expect((await restore(input)).notices).toEqual([expect.stringContaining("--region ")]);
    const { image } = await restore(input, { psf: "motion" });
    const [still, moving] = [0, 240].map(
      (left) => (picture) => cropImage(picture, { left, top: 0, width: 140, height: 320 }),
    );
    expect(psnr(still(scene), still(image))).toBeGreaterThan(50);
    expect(psnr(moving(scene), moving(image))).toBeGreaterThan(psnr(moving(scene), moving(input)) + 3);
  });
});
