import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { restore } from "../../../src/index.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { record } from "../../../src/simulate/specimens.js";
import { scratchFolder } from "../../support/folders.js";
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

/** A lattice of stars on an even sky. `starAt(x, y)` gives the profile of the one at that place. */
function lattice(side, pitch, starAt, seed = 1) {
  const random = uniform(5);
  const count = Math.floor(side / pitch);
  const light = volumeOf([side, side, 1], () => 1000);
  const stars = Array.from({ length: count * count }, (_, i) => {
    const [x, y] = [i % count, Math.floor(i / count)].map((step) => Math.round((step + 0.5) * pitch));
    const [flux, own] = [2e4 * 8 ** random(), starAt(x, y)];
    for (let dy = -12; dy <= 12; dy++)
      for (let dx = -12; dx <= 12; dx++) light.data[(y + dy) * side + x + dx] += flux * own(dx, dy);
    return { x, y, flux };
  });
  return { stars, light, page: record(light, SENSOR, seed)[0] };
}

const round = (variance) => (dx, dy) =>
  Math.exp(-(dx * dx + dy * dy) / (2 * variance)) / (2 * Math.PI * variance);

test("stars with tails that grow towards the corners come out round", async () => {
  const side = 224;
  const steps = [0, 0.25, 0.5, 0.75, 1];
  const coma = (x, y) => (dx, dy) =>
    total(steps.map((t) => round(1.6 + t)(dx - (t * (x - 112)) / 28, dy - (t * (y - 112)) / 28))) /
    steps.length;
  const { stars, page } = lattice(side, 28, coma);
  const { image, blur } = await restore(page, { depth: "float", quality: "fast" });
  expect(blur.field).toBeDefined();
  /** The variance along the diagonal that the tail lies on, less that across it. */
  const elongation = ({ data }, star) => {
    const way = Math.sign((star.x - 112) * (star.y - 112));
    const light = volumeOf([15, 15, 1], (x, y) => data[(star.y + y - 7) * side + star.x + x - 7] - 1000).data;
    const least = 0.1 * Math.max(...light);
    const moment = (term) =>
      total(light.map((value, at) => (value > least ? value * term(at % 15, Math.floor(at / 15)) : 0)));
    const variance = (sign) =>
      moment((x, y) => (x + sign * y) ** 2) - moment((x, y) => x + sign * y) ** 2 / moment(() => 1);
    return (variance(way) - variance(-way)) / (2 * moment(() => 1));
  };
  for (const corner of [0, 7, 56, 63].map((at) => stars[at])) {
    expect(elongation(page, corner)).toBeGreaterThan(2);
    expect(Math.abs(elongation(image, corner))).toBeLessThan(elongation(page, corner) / 4);
  }
});

describe("white stars whose blue is wider than their green", () => {
  const variances = [2.8, 2.2, 3.6];
  const colours = variances.map((variance, seed) => lattice(120, 30, () => round(variance), 2 * seed));
  const data = Uint16Array.from(
    { length: 3 * 120 * 120 },
    (_, at) => colours[at % 3].page.data[Math.floor(at / 3)],
  );
  const rows = (variance) =>
    Array.from({ length: 17 }, (_, y) =>
      Array.from({ length: 17 }, (_, x) => round(variance)(x - 8, y - 8)).join(" "),
    ).join("\n");

  test.each(["stars", "k{channel}.txt"])("have white cores under %s", async (name) => {
    const folder = scratchFolder(
      Object.fromEntries(variances.map((variance, i) => [`k${i + 1}.txt`, rows(variance)])),
    );
    const psf = name === "stars" ? name : join(folder, name);
    const { image } = await restore({ data, width: 120, height: 120, channels: 3 }, { psf, depth: "float" });
    const ratios = colours[0].stars.map(({ x, y }) => {
      const coreOf = (colour) =>
        total(
          volumeOf([3, 3, 1], (u, v) => image.data[3 * (120 * (y + v - 1) + x + u - 1) + colour] - 1000).data,
        );
      return coreOf(1) / coreOf(2);
    });
    expect(Math.abs(ratios.toSorted()[8] - 1)).toBeLessThan(0.15);
  });
});

test("a star that bleeds along its column has no dark lobes and no companions", async () => {
  const [side, well] = [150, 40_000];
  const { stars, light } = lattice(side, 30, () => round(2.5));
  const { x, y } = stars[12];
  for (let dy = -12; dy <= 12; dy++)
    for (let dx = -12; dx <= 12; dx++) light.data[(y + dy) * side + x + dx] += 2.2e6 * round(2.5)(dx, dy);
  for (let column = x - 4; column <= x + 4; column++) {
    const places = Array.from(
      { length: 41 },
      (_, i) => (y + (i % 2 ? -1 : 1) * Math.ceil(i / 2)) * side + column,
    );
    let spill = total(places.map((at) => Math.max(0, light.data[at] - well)));
    for (const at of places) {
      const taken = Math.min(spill, Math.max(0, well - light.data[at]));
      light.data[at] = Math.min(well, light.data[at] + taken);
      spill -= taken;
    }
  }
  const { image, notices } = await restore(record(light, SENSOR)[0], { depth: "float" });
  expect(notices.join()).toContain("bled into");
  const around = volumeOf([21, 31, 1], (u, v) =>
    Math.hypot(u - 10, v - 15) < 5 ? 0 : image.data[(y + v - 15) * side + x + u - 10] - 1000,
  ).data;
  expect(Math.min(...around)).toBeGreaterThan(-6 * Math.sqrt(1000));
  expect(Math.max(...around)).toBeLessThan(0.02 * well);
});
