// Samples that are not data.
import { describe, expect, it } from "vitest";
import { markBleeding } from "../../../src/engine/gaps/find-bleeding.js";
import { findDefects } from "../../../src/engine/gaps/find-defects.js";
import { findPadding } from "../../../src/engine/gaps/find-padding.js";
import { restore } from "../../../src/index.js";
import { blurVolume, drawCell, record } from "../../../src/simulate/specimens.js";
import { worstDifference } from "../../support/planes.js";
import { mapLight, sceneLight, shoot } from "../../support/shots.js";
import { blob, confocalPsf, joined, SENSOR, signalToError, total, volumeOf } from "../../support/volumes.js";

const changed = (page, change, Depth = Float32Array) => ({
  ...page,
  data: Depth.from(page.data, (value, at) => change(at % page.width, Math.floor(at / page.width)) ?? value),
});

describe("a flat measurement", () => {
  const psf = "gaussian:1.5";
  const { blurred, truth } = shoot(
    mapLight(sceneLight(100), (value) => 600 * value - 200),
    psf,
    3,
  );
  const restored = (change) => restore(changed(blurred, change), { psf, quality: "fast" });
  const radiusOf = (x, y) => Math.hypot(x - blurred.width / 2, y - blurred.height / 2);
  const inside = ({ data }) =>
    data.filter((_, at) => radiusOf(at % truth.width, Math.floor(at / truth.width)) < 40);
  const errorOf = (page) => {
    const wanted = inside(truth);
    return Math.sqrt(total(inside(page).map((value, at) => (value - wanted[at]) ** 2)));
  };
  const clean = restored(() => undefined);

  it("that is clean has no notice", async () => expect((await clean).notices).toEqual([]));

  it.each([-9999, 2 ** 31, -3.4e38])("keeps a pixel of %d, which changes nothing else", async (wild) => {
    const { image, notices } = await restored((x, y) => (x === 3 && y === 3 ? wild : undefined));
    expect(image.data[3 * image.width + 3]).toBe(Math.fround(wild));
    expect(worstDifference(inside(image), inside((await clean).image))).toBeLessThan(3);
    expect(notices).toEqual([expect.stringMatching(/^1 pixel of padding/)]);
  });

  it.each([
    ["a clump of hot pixels", (x, y) => x >> 1 === 20 && y >> 1 === 20, 60_000],
    ["a row that dropped out", (_, y) => y === 10, -600],
    ["two such rows", (_, y) => y === 10 || y === 11, -600],
    ["an island of the highest value", (x, y) => Math.hypot(x - 30, y - 40) < 8, 2000],
  ])("is not spoilt by %s", async (_, isSpoilt, level) => {
    const { image } = await restored((x, y) => (isSpoilt(x, y) ? level : undefined));
    const worstOf = (page) =>
      worstDifference(
        ...[page, truth].map((own) => changed(own, (x, y) => (isSpoilt(x, y) ? 0 : undefined)).data),
      );
    expect(worstOf(image)).toBeLessThan(1.2 * worstOf((await clean).image));
  });

  it("is restored up to the padding round it, which stays", async () => {
    const { image } = await restored((x, y) => (radiusOf(x, y) >= 40 ? -3024 : undefined));
    expect(errorOf(image)).toBeLessThan(1.2 * errorOf((await clean).image));
    expect(image.data[0]).toBe(-3024);
  });
});

describe("a stack", () => {
  const psf = confocalPsf();
  const truth = drawCell([40, 40, 10], 20_000);
  const pages = record(blurVolume(truth, psf), SENSOR);
  const restored = (change) =>
    restore(
      pages.map((page) => changed(page, change)),
      { psf, iterations: 60 },
    );
  const right = (samples) => samples.filter((_, at) => at % 40 >= 8);
  const scoreOf = (result) => signalToError(right(joined(result.pages)), right(truth.data));
  const clean = restored(() => undefined);

  it.each([
    ["hot pixels", (x, y) => (x % 13 === 9 && y % 17 === 5 ? 3000 : undefined), "hot, dead"],
    ["a border of zeros", (x) => (x < 4 ? 0 : undefined), "1600 pixels of padding"],
    ["a column of 1e30", (x, y) => (x === 2 && y === 2 ? 1e30 : undefined), "10 pixels of padding"],
  ])("loses nothing to %s", async (_, change, notice) => {
    const result = await restored(change);
    expect(scoreOf(result)).toBeGreaterThan(scoreOf(await clean) - 0.5);
    expect(result.notices).toEqual([expect.stringContaining(notice)]);
  });
});

describe("what is real is left in:", () => {
  const shot = (light, sensor = SENSOR) => record(light, sensor);
  const counter = { gain: 1, offset: 0, readNoise: 0 };
  const lit = (shape, height, ground) => ({
    ...shape,
    data: shape.data.map((value) => ground + height * value),
  });

  it.each([
    [
      "single photons in the dark",
      shot(
        volumeOf([64, 64, 4], () => 0.05),
        counter,
      ),
    ],
    [
      "a star little more than a pixel wide",
      shot(lit(blob([64, 64, 1], [30, 30, 0], [0.55, 0.55, 1]), 20_000, 100)),
    ],
    ["a cell on a ground of zeros", shot(lit(blob([64, 64, 1], [30, 30, 0], [5, 5, 1]), 500, 0), counter)],
    [
      "a satellite's trail, the brightest thing",
      shot(lit(blob([64, 64, 1], [30, 30, 0], [99, 0.9, 1]), 9000, 100)),
    ],
    ...[0.8, 1.5, 4].map((sigma) => [
      `a saturated star of sigma ${sigma}`,
      shot(lit(blob([64, 64, 1], [30.3, 30.1, 0], [sigma, sigma, 1]), 3e7, 100)),
    ]),
    ["a trailed star", shot(lit(blob([64, 64, 1], [30, 30, 0], [0.9, 9, 1]), 9000, 100))],
  ])("%s", (_, planes) => {
    const gaps = findDefects(planes, findPadding(planes));
    if (planes.length === 1) markBleeding(planes[0], gaps);
    expect(gaps.filter(Boolean)).toEqual([]);
  });
});
