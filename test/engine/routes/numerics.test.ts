// Inputs that deconvolution is known to get wrong.
import { describe, expect, it } from "vitest";
import { psnr } from "../../../src/compare/metrics.js";
import { decodeSrgb, encodeSrgb } from "../../../src/engine/analysis/transfer-curve.js";
import { normalisedPsf } from "../../../src/engine/psf/psf.js";
import { restore } from "../../../src/index.js";
import { encodePicture, readPicture } from "../../../src/io/index.js";
import { seededNormal } from "../../../src/simulate/random.js";
import { uniform, worstDifference } from "../../support/planes.js";
import { lightOf, mapLight, sceneLight, shoot, stored } from "../../support/shots.js";

const restored = async (image, options) => (await restore(image, { threads: 1, ...options })).image;
const mean = ({ data }) => data.reduce((sum, value) => sum + value, 0) / data.length;
const matrix = (rows) => normalisedPsf(rows[0].length, rows.length, Float64Array.from(rows.flat()));
const outer = (column, row) => matrix(column.map((a) => row.map((b) => a * b)));

/** In dB of PSNR over the input. */
async function gainOf(input, truth, options) {
  return psnr(truth, await restored(input, options)) - psnr(truth, input);
}

it.each([
  [
    "lopsided",
    matrix([
      [0, 0, 4, 0, 0],
      [0, 0, 1, 0, 0],
      [0, 0, 2, 1, 1],
      [0, 0, 0, 0, 0],
      [0, 0, 0, 0, 0],
    ]),
  ],
  ["oblong", outer([1, 4, 1], [1, 1, 6, 2, 1])],
  ["even", outer([1, 1, 6, 1], [1, 1, 6, 1])],
])("brings a dot back to its place from under a PSF that is %s", async (_, psf) => {
  const { blurred, truth } = shoot(
    lightOf(51, 45, (x, y) => Number(x === 27 && y === 22)),
    psf,
  );
  const { data } = await restored(stored(blurred), { psf });
  expect(data[truth.data.indexOf(1)]).toBeGreaterThan(230);
  expect(data.filter((level) => level > 15)).toHaveLength(1);
});

describe.each([
  [45, 45],
  [1, 1],
  [200, 1],
  [5, 7],
])("a flat picture of %i×%i", (width, height) => {
  it.each([0, 0.5, 1])("stays at %s", async (level) => {
    const flat = stored(lightOf(width, height, () => level));
    for (const options of [
      {},
      { psf: "disk:4" },
      { psf: "gaussian:9", quality: "best" },
      { psf: "disk:2", noise: "poisson" },
    ]) {
      expect(await restored(flat, options)).toEqual(flat);
    }
  });
});

it.each(["disk:5", "motion:13,30", "gaussian:2"])(
  "rings neither at the borders nor on the rounding of a ramp under %s",
  async (psf) => {
    const { blurred, truth } = shoot(
      lightOf(130, 170, (x, y) => 0.7 + x / 520 - y / 283),
      psf,
    );
    const { data } = await restored(stored(blurred), { psf });
    expect(worstDifference(data, stored(truth).data)).toBeLessThanOrEqual(5);
  },
);

it("restores a dim 16-bit picture at its own level", async () => {
  const { blurred, truth } = shoot(
    mapLight(sceneLight(120), (value) => value / 65),
    "gaussian:1.5",
  );
  const [input, sharp] = [blurred, truth].map((light) => stored(light, Uint16Array));
  const out = await restored(input, { psf: "gaussian:1.5" });
  expect(mean(out) / mean(sharp)).toBeCloseTo(1, 2);
  expect(psnr(sharp, out) - psnr(sharp, input)).toBeGreaterThan(3);
});

it("gives the same pixels for a PSF of any scale", async () => {
  const psf = outer([1, 4, 1], [1, 2, 8, 1]);
  const input = stored(shoot(sceneLight(60), psf, 0.005).blurred);
  const scaled = { ...psf, data: psf.data.map((tap) => 65536 * tap) };
  expect(await restored(input, { psf: scaled })).toEqual(await restored(input, { psf }));
});

it.each(["disk:4", "gaussian:1.5"])(
  "shows no seam between tiles under %s, and the same pixels on any threads",
  async (psf) => {
    const cell = Array.from({ length: 100 }, uniform(1));
    const pattern = (x, y) => 0.2 + 0.6 * cell[(Math.floor(y / 5) % 10) * 10 + (Math.floor(x / 5) % 10)];
    const { blurred } = shoot(lightOf(80, 80, pattern), psf);
    const input = stored(lightOf(1500, 450, (x, y) => blurred.data[(y % 50) * blurred.width + (x % 50)]));
    const { data } = await restored(input, { psf });
    expect(Buffer.compare((await restored(input, { psf, threads: 3 })).data, data)).toBe(0);
    let worst = 0;
    for (let y = 200; y < 250; y++) {
      for (let x = 100; x < 1400; x++)
        worst = Math.max(worst, Math.abs(data[y * 1500 + x] - data[y * 1500 + 100 + (x % 50)]));
    }
    expect(worst).toBeLessThanOrEqual(4);
  },
  60_000,
);

describe("lights", () => {
  const withLights = (scene, brightness) =>
    lightOf(scene.width, scene.height, (x, y) =>
      x % 70 > 66 && y % 80 > 76 ? brightness : 0.5 * scene.data[y * scene.width + x],
    );

  it.each(["disk:4", "motion:13,30"])("that are clipped come back without rings from %s", async (psf) => {
    const { blurred, truth } = shoot(withLights(sceneLight(200), 14), psf, 0.005);
    expect(await gainOf(stored(blurred), stored(truth), { psf, prior: "classic" })).toBeGreaterThan(8);
    expect(await gainOf(stored(blurred), stored(truth), { psf })).toBeGreaterThan(5.5);
  });

  it("that passed through a tone curve and JPEG do not spoil the picture", async () => {
    const psf = "motion:15,40";
    const { blurred, truth } = shoot(withLights(mapLight(sceneLight(200), decodeSrgb), 40), psf);
    const [shot, sharp] = [blurred, truth].map((light) => stored(mapLight(light, encodeSrgb)));
    const [input] = (await readPicture((await encodePicture("jpeg", [shot])).data)).pages;
    expect(await gainOf(input, sharp, { psf })).toBeGreaterThan(1);
  });

  it("do not set off waves in a clean picture with a white sky", async () => {
    const scene = sceneLight(160);
    const light = lightOf(160, 160, (x, y) => (y < 60 ? 1.2 : scene.data[y * 160 + x]));
    const { blurred, truth } = shoot(light, "disk:4");
    expect(await gainOf(stored(blurred), stored(truth), { psf: "disk:4" })).toBeGreaterThan(6);
  });

  it("far above the rest of a 16-bit picture keep their light, and leave no rings", async () => {
    const sky = lightOf(140, 140, (x, y) => (x === 70 && y === 70 ? 0.9 : 0.002));
    const { blurred } = shoot(sky, "airy:3", 1e-4);
    const { data, width } = await restored(stored(blurred, Uint16Array), { psf: "airy:3" });
    const middle = 70 - (140 - width) / 2;
    const isNear = (i) => Math.hypot((i % width) - middle, Math.floor(i / width) - middle) < 3;
    const excess = Array.from(data, (level) => level / 65535 - 0.002);
    expect(excess.reduce((sum, value, i) => sum + (isNear(i) ? value : 0), 0)).toBeCloseTo(0.9, 1);
    expect(Math.max(...excess.filter((_, i) => !isNear(i)))).toBeLessThan(0.003);
  });
});

describe("the right model", () => {
  const psf = "gaussian:1.6";

  it("gains on photon noise", async () => {
    const { blurred, truth } = shoot(
      mapLight(sceneLight(160), (value) => value ** 3),
      psf,
    );
    const normal = seededNormal(2);
    const input = stored(
      mapLight(blurred, (value) => value + Math.sqrt(value / 200) * normal()),
      Uint16Array,
    );
    const gain = (noise) => gainOf(input, stored(truth, Uint16Array), { psf, noise });
    expect(await gain("poisson")).toBeGreaterThan((await gain("auto")) + 0.15);
  });

  it("takes a calibrated camera's noise", async () => {
    const { blurred, truth } = shoot(
      mapLight(sceneLight(120), (value) => 300 * value ** 2),
      psf,
    );
    const normal = seededNormal(2);
    const counts = (light) =>
      stored(
        mapLight(light, (photons) => (500 + 4 * photons) / 65535),
        Uint16Array,
      );
    const input = counts(mapLight(blurred, (photons) => photons + Math.sqrt(photons + 2) * normal()));
    const { image, camera, noiseCounts } = await restore(input, { psf, gain: 4, offset: 500 });
    expect(camera).toEqual({ gain: 4, offset: 500 });
    expect(noiseCounts / (4 * Math.sqrt(mean(blurred) + 2))).toBeCloseTo(1, 1);
    expect(psnr(counts(truth), image) - psnr(counts(truth), input)).toBeGreaterThan(2);
  });

  it("gains on a blur of linear light", async () => {
    const { blurred, truth } = shoot(mapLight(sceneLight(160), decodeSrgb), "motion:11,20");
    const [input, sharp] = [blurred, truth].map((light) => stored(mapLight(light, encodeSrgb)));
    const gain = (linear) => gainOf(input, sharp, { psf: "motion:11,20", linear });
    expect(await gain(true)).toBeGreaterThan((await gain(false)) + 1);
  });
});

it.each(["gaussian:5", "disk:17"])("restores %s at a reduced size, in place", async (psf) => {
  const { blurred, truth } = shoot(sceneLight(203), psf, 0.003);
  expect(await gainOf(stored(blurred), stored(truth), { psf })).toBeGreaterThan(1.5);
});
