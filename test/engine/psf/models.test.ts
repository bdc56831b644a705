import { expect, test } from "vitest";
import { airyPsf, diskPsf, gaussianPsf, moffatPsf, motionPsf } from "../../../src/engine/psf/models.js";
import { namesPsfFile, parseModel, resolvePsf } from "../../../src/engine/psf/spec.js";
import { loadPsf } from "../../../src/io/psf/load.js";

const resolved = (option) => resolvePsf(option, loadPsf);

const tap = ({ width, height, data }, right, up) => data[((height >> 1) - up) * width + (width >> 1) + right];
const meanOf = ({ width, height, data }, term) =>
  data.reduce(
    (sum, light, at) =>
      sum + light * term((at % width) - (width >> 1), (height >> 1) - Math.floor(at / width)),
    0,
  );

test.each([
  "gaussian:2,1,30",
  "disk:3.3",
  "motion:9.5,-70",
  "motion:4,180",
  "airy:2.5",
  "moffat:3,2.5",
  "moffat:2,0.8",
])("%s is non-negative, sums to 1 and is centred", (text) => {
  const { psf } = parseModel(text);
  expect(Math.min(...psf.data)).toBeGreaterThanOrEqual(0);
  expect([meanOf(psf, () => 1), meanOf(psf, (x) => x), meanOf(psf, (_, y) => y)]).toEqual(
    [1, 0, 0].map((value) => expect.closeTo(value, 10)),
  );
});

test("a Gaussian has its sigmas along and across its anticlockwise axis", () => {
  const psf = gaussianPsf(3, 1.5, 30);
  const [cos, sin] = [Math.sqrt(3) / 2, 0.5];
  expect(Math.sqrt(meanOf(psf, (x, y) => (x * cos + y * sin) ** 2))).toBeCloseTo(3, 2);
  expect(Math.sqrt(meanOf(psf, (x, y) => (y * cos - x * sin) ** 2))).toBeCloseTo(1.5, 2);
});

test.each([0.6, 1, 2.5, 4.37])(
  "each pixel of a disc of radius %f holds the area that it covers",
  (radius) => {
    const psf = diskPsf(radius);
    const grid = Array.from({ length: 200 }, (_, step) => (step + 0.5) / 200 - 0.5);
    for (let up = 0; up <= psf.height >> 1; up++) {
      for (let right = 0; right <= psf.width >> 1; right++) {
        const inside = grid.flatMap((y) =>
          grid.filter((x) => Math.hypot(right + x, up + y) <= radius),
        ).length;
        expect(tap(psf, right, up) * Math.PI * radius ** 2).toBeCloseTo(inside / 200 ** 2, 2);
      }
    }
  },
);

test("motion is even along its path, which turns anticlockwise", () => {
  expect(motionPsf(4, 0)).toEqual({
    width: 5,
    height: 1,
    data: Float64Array.of(0.125, 0.25, 0.25, 0.25, 0.125),
  });
  expect(meanOf(motionPsf(30, 45), (x, y) => x * y)).toBeCloseTo(30 ** 2 / 24, 0);
});

test("an Airy pattern is dark at its radius, and its first ring has 1.75% of the peak", () => {
  const psf = airyPsf(50);
  expect(tap(psf, 50, 0) / tap(psf, 0, 0)).toBeLessThan(1e-12);
  expect(tap(psf, 0, 67) / tap(psf, 0, 0)).toBeCloseTo(0.0175, 4);
});

test.each([1, 2.5, 1e6])("a Moffat profile with beta %f is at half its peak at half its width", (beta) => {
  const psf = moffatPsf(6, beta);
  expect(tap(psf, 3, 0) / tap(psf, 0, 0)).toBeCloseTo(0.5, 6);
});

test.each(["gaussian:0.001", "disk:0.4", "airy:0.01"])("%s is a single pixel", (text) => {
  expect(parseModel(text).psf).toEqual({ width: 1, height: 1, data: Float64Array.of(1) });
});

test("spelling is forgiving, and the description is canonical", async () => {
  expect((await resolved(" Disc: 4.0 ")).blur).toEqual({ description: "disk:4", psf: diskPsf(4) });
  expect((await resolved("motion：５，\u221230")).blur).toMatchObject({ description: "motion:5,-30" });
  expect((await resolved("Shake")).blur).toBe("shake");
  expect((await resolved(undefined)).blur).toBe("auto");
  expect(["a.txt", "C:\\psf.txt", "./disk", "runs:1/psf", "disk", "swirl:3"].map(namesPsfFile)).toEqual([
    true,
    true,
    true,
    true,
    false,
    false,
  ]);
});

test.each([
  ["gaussian:-1", "sigma must be above 0"],
  ["gaussian:", "write it as gaussian:SIGMA"],
  ["gaussian:1,5", "decimal point"],
  ["disk:abc", "radius is not a number"],
  ["disk:0x10", "radius is not a number"],
  ["disk:2,5", "write it as disk:RADIUS"],
  ["motion:10", "write it as motion:LENGTH,DEGREES"],
  ["airy", "write it as airy:RADIUS"],
  ["swirl:3", "unknown model"],
  ["", "unknown model"],
  ["disk:1e6", "limit of 1025 pixels"],
  ["gausian", "a model is written like"],
  ["gaussian=2.5", "a model is written like"],
])("%j is refused: %s", async (text, cause) => {
  await expect(resolved(text)).rejects.toThrow(new RegExp(`^PSF .*${cause}`));
});
