import { describe, expect, it } from "vitest";
import { psnr } from "../../../src/compare/metrics.js";
import { restore } from "../../../src/index.js";
import { mapped } from "../../support/grey-pictures.js";
import { worstDifference } from "../../support/planes.js";
import { lightOf, sceneLight, shoot, stored } from "../../support/shots.js";

const psf = "disk:3";
const shot = shoot(sceneLight(246, 4), psf, 0.004);
const [blurred, truth] = [stored(shot.blurred), stored(shot.truth)];
const spoilt = (image, mark) => mapped(image, Uint8Array, (value, x, y) => mark(x, y) ?? value);
const when = (holds, level) => (x, y) => (holds(x, y) ? level : undefined);

const BORDERS = {
  "black bars": when((_, y) => y < 30 || y >= 210, 0),
  "a white frame": when((x, y) => Math.min(x, y, 239 - x, 239 - y) < 12, 255),
  "the filled corners of a turned picture": when((x, y) => x + 3 * y < 150 || 3 * x - y > 600, 0),
};
const OUTLIERS = {
  "hot pixels": when((x, y) => x % 53 === 20 && y % 61 === 30, 255),
  dust: when((x, y) => Math.hypot((x % 90) - 40, (y % 110) - 50) < 2, 5),
  "a stamp": when(
    (x, y) => x > 150 && x < 225 && y > 210 && y < 222 && (x % 8 < 2 || (y % 5 === 1 && x % 8 < 6)),
    250,
  ),
};

describe.each(Object.entries({ ...BORDERS, ...OUTLIERS }))("with %s", (name, mark) => {
  const [input, wanted] = [spoilt(blurred, mark), spoilt(truth, mark)];
  const scoreOf = (image) => psnr(wanted, spoilt(image, mark));
  const worstOf = (image) => worstDifference(wanted.data, spoilt(image, mark).data);

  it("the rest is restored about as well as without", async () => {
    const { image, prior } = await restore(input, { psf });
    const unspoilt = await restore(blurred, { psf, prior });
    expect(scoreOf(image)).toBeGreaterThan(scoreOf(unspoilt.image) - (name in BORDERS ? 1.5 : 3));
    // A ring would be the worst error in the picture.
    expect(worstOf(image)).toBeLessThan(1.25 * worstOf(blurred));
    if (name in BORDERS) expect(spoilt(image, mark).data).toEqual(image.data);
  });

  it("the picture does not pass for sharp", async () => {
    expect(scoreOf((await restore(input)).image)).toBeGreaterThan(scoreOf(input) + 2);
  });
});

it("draws no dark ring round a clipped light", async () => {
  const wall = lightOf(120, 120, (x, y) => (Math.abs(x - 60) < 14 && Math.abs(y - 55) < 11 ? 10 : 0.4));
  const { image } = await restore(stored(shoot(wall, "gaussian:2.5", 0.004).blurred), {
    psf: "gaussian:2.5",
  });
  expect(Math.min(...image.data) / 255).toBeGreaterThan(0.33);
});
