import { describe, expect, test } from "vitest";
import { restore } from "../../../src/index.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { record } from "../../../src/simulate/specimens.js";
import { uniform } from "../../support/planes.js";
import { total, volumeOf } from "../../support/volumes.js";

const SIDE = 176;
const SENSOR = { gain: 1, offset: 0, readNoise: 0 };

/** A Moffat profile that sums to 1, stretched along a diagonal. */
function profile(dx, dy, stretch) {
  const [along, across] = [(dx + dy) / Math.SQRT2 / stretch, (dx - dy) / Math.SQRT2];
  return (2 / (Math.PI * 14 * stretch)) * (1 + (along * along + across * across) / 14) ** -3;
}

const skyAt = (x, y) => 900 + 1500 * Math.exp(-((x - 60) ** 2 + (y - 100) ** 2) / 40 ** 2);

/** Stars between the pixels, of which the first is saturated, on a nebula. */
function field(stretch) {
  const random = uniform(3);
  const stars = Array.from({ length: 25 }, (_, i) => ({
    x: 22 + 32 * (i % 5) + 4 * random(),
    y: 22 + 32 * Math.floor(i / 5) + 4 * random(),
    flux: i === 0 ? 6e6 : 2e4 * 20 ** random(),
  }));
  const light = volumeOf([SIDE, SIDE, 1], (x, y) =>
    stars.reduce((sum, star) => sum + star.flux * profile(x - star.x, y - star.y, stretch), skyAt(x, y)),
  );
  return { stars, page: record(light, SENSOR)[0] };
}

const excessOf = ({ data }) =>
  Float32Array.from(data, (value, at) => value - skyAt(at % SIDE, Math.floor(at / SIDE)));
const within = (excess, { x, y }, radius) =>
  total(excess.filter((_, at) => Math.hypot((at % SIDE) - x, Math.floor(at / SIDE) - y) <= radius));

describe.each([1, 1.8])("stars that are stretched by %d", (stretch) => {
  const { stars, page } = field(stretch);
  for (let hot = 0; hot < 60; hot++)
    page.data[SIDE * (6 + 32 * (hot % 6)) + 17 * Math.floor(hot / 6) + 9] = 30_000;
  const restored = restore(page, { depth: "float" });

  test("give their PSF with no options, despite hot pixels and a saturated one", async () => {
    const { psf, description } = (await restored).blur;
    expect(description).toMatch(/^stars /);
    const truth = psf.data.map((_, at) =>
      profile((at % psf.width) - (psf.width >> 1), Math.floor(at / psf.width) - (psf.height >> 1), stretch),
    );
    expect(total(truth.map((value, at) => Math.abs(value - psf.data[at])))).toBeLessThan(0.06);
  });

  test("keep their fluxes, tighten, and leave no dark rings", async () => {
    const [before, after] = [excessOf(page), excessOf((await restored).image)];
    const errors = stars.slice(1).map((star) => Math.abs(within(after, star, 10) / star.flux - 1));
    expect(errors.toSorted((a, b) => a - b)[12]).toBeLessThan(0.03);
    for (const star of stars.slice(1))
      expect(within(after, star, 2.5) / within(before, star, 2.5)).toBeGreaterThan(1.4);
    expect(
      after.filter((excess, at) => excess < -6 * Math.sqrt(skyAt(at % SIDE, Math.floor(at / SIDE)))),
    ).toHaveLength(0);
  });
});

test("grain that neighbours share is not restored as stars", async () => {
  const { page } = field(1);
  const grain = record(
    volumeOf([SIDE, SIDE, 1], () => 10_000),
    SENSOR,
    9,
  )[0].data;
  const data = Float32Array.from(
    page.data,
    (value, at) =>
      value + total([0, 1, SIDE, SIDE + 1].map((step) => (grain[at + step] ?? 10_000) - 10_000)) / 2,
  );
  const after = excessOf((await restore({ ...page, data }, { psf: "stars" })).image);
  const emptyRows = after.subarray(SIDE * 164, SIDE * 174);
  expect(Math.max(...emptyRows.map(Math.abs))).toBeLessThan(250);
});

test("frames share the first one's stars, if they are to have the same blur", async () => {
  const { pages } = await restore([field(1.8).page, field(1).page], { sameBlur: true, iterations: 1 });
  expect(pages[1].blur).toEqual(pages[0].blur);
  expect(pages[1].blur.description).toMatch(/^stars .*×/);
});

test("a 16-bit photograph is no star field, and an empty sky has no stars to ask for", async () => {
  const scene = drawScene(160, 160, { channels: 1 });
  const deep = { ...scene, data: Uint16Array.from(scene.data, (value) => 257 * value) };
  expect((await restore(deep, { psf: "gaussian:1", quality: "fast" })).camera).toBeUndefined();
  const [empty] = record(
    volumeOf([64, 64, 1], () => 500),
    SENSOR,
  );
  await expect(restore(empty, { psf: "stars" })).rejects.toThrow("no isolated, unsaturated star");
});
