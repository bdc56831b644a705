import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { gaussianPsf, motionPsf } from "../../../src/engine/psf/models.js";
import { parseModel, resolvePsf } from "../../../src/engine/psf/spec.js";
import { loadPsf } from "../../../src/io/psf/load.js";
import { savePsf } from "../../../src/io/psf/save.js";
import { seededNormal } from "../../../src/simulate/random.js";
import { scratchFolder } from "../../support/folders.js";
import { worstDifference } from "../../support/planes.js";
import { png, tiff, tiffPage } from "../files.js";

const resolved = (option) => resolvePsf(option, loadPsf);

const clean = gaussianPsf(1.5);
const peak = Math.max(...clean.data);

/** `psf` in a square of `side`, with its centre at (x, y); what runs over the edge wraps round. */
function padded(psf, side, x = side >> 1, y = side >> 1) {
  const data = new Float64Array(side * side);
  psf.data.forEach((light, at) => {
    const column = (x + (at % psf.width) - (psf.width >> 1) + side) % side;
    const row = (y + Math.floor(at / psf.width) - (psf.height >> 1) + side) % side;
    data[row * side + column] = light;
  });
  return { width: side, height: side, data };
}

const changed = (matrix, change) => ({ ...matrix, data: matrix.data.map(change) });

/** The share of the light that lies elsewhere than in the clean PSF. */
function misplacedLight(psf) {
  const reference = padded(clean, 301).data;
  return padded(psf, 301).data.reduce((sum, light, at) => sum + Math.abs(light - reference[at]), 0) / 2;
}

function load(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return resolved(path);
}

describe("a saved PSF loads again", () => {
  const again = async (name, psf) => {
    const path = join(scratchFolder(), name);
    await savePsf(path, { psf });
    return (await resolved(path)).blur.psf;
  };

  test.each([
    "gaussian:3,0.6,20",
    "disk:4.2",
    "motion:11,33",
    "motion:7,90",
    "motion:7,0",
    "airy:2",
    "disk:0.1",
  ])("%s, bit for bit from text", async (text) => {
    const { psf } = parseModel(text);
    for (const name of ["psf.txt", "psf.CSV"]) expect(await again(name, psf)).toEqual(psf);
  });

  test.each([
    ["psf.png", 2 ** -16],
    ["psf.tif", 2 ** -23],
  ])("from %s, to its precision", async (name, precision) => {
    expect(worstDifference((await again(name, clean)).data, clean.data)).toBeLessThan(precision * peak);
  });

  test("but not from a lossy format", async () => {
    await expect(again("psf.jpg", clean)).rejects.toThrow("psf.jpg: a PSF cannot be saved exactly");
  });
});

test.each(
  Object.entries({
    "2-bit grey": png({ width: 3, bits: 2, rows: [[1, 3, 0]] }),
    "16-bit grey": png({ width: 3, bits: 16, rows: [[100, 300, 0]] }),
    "one colour": png({ width: 3, colourType: 2, rows: [[0, 10, 0, 0, 30, 0, 0, 0, 0]] }),
    "white on a clear ground": png({ width: 3, colourType: 4, rows: [[255, 10, 255, 30, 255, 0]] }),
    doubles: tiff([tiffPage(Float64Array.of(2 ** -70, 3 * 2 ** -70, 0), 3)]),
    "64-bit integers": tiff([tiffPage(BigInt64Array.of(1n, 3n, 0n), 3)]),
  }),
)("a picture in %s, whatever its name", async (_, bytes) => {
  expect((await load("psf.dat", bytes)).blur.psf).toEqual({
    width: 3,
    height: 1,
    data: Float64Array.of(0.25, 0.75, 0),
  });
});

test.each([1e-300, 65535, 1e308])("a scale of %d changes nothing", async (scale) => {
  const { blur, notices } = await resolved(changed(clean, (light) => (light / peak) * scale));
  expect(worstDifference(blur.psf.data, clean.data)).toBeLessThan(1e-15);
  expect(notices).toEqual([]);
});

test.each([40, 41, 1200])("padding to %i pixels is trimmed", async (side) => {
  const psf = motionPsf(8, 0);
  expect(await resolved(padded(psf, side))).toEqual({ blur: { description: "matrix", psf }, notices: [] });
});

test("an even PSF keeps its centre", async () => {
  const { blur, notices } = await resolved({ width: 4, height: 2, data: [0, 1, 1, 0, 0, 1, 1, 0] });
  expect([blur.psf, notices]).toEqual([
    { width: 3, height: 2, data: Float64Array.of(0.25, 0.25, 0, 0.25, 0.25, 0) },
    [],
  ]);
});

test.each([
  ["too much subtracted", 13, 0, -0.003, 0.003],
  ["too much subtracted from a wide margin", 256, 0, -0.003, 1e-9],
  ["noise", 13, 0.002, 0, 0.012],
  ["noise on a wide margin", 256, 0.002, 0, 0.012],
  ["an FFT's round-off", 256, 1e-16, 0, 1e-9],
])("the background is cleared: %s", async (_, side, sigma, offset, tolerance) => {
  const normal = seededNormal(1);
  const { blur, notices } = await resolved(
    changed(padded(clean, side), (light) => light + peak * (offset + sigma * normal())),
  );
  expect(Math.min(...blur.psf.data)).toBeGreaterThanOrEqual(0);
  expect(blur.psf.width).toBeLessThan(24);
  expect(misplacedLight(blur.psf)).toBeLessThan(tolerance);
  expect(notices).toEqual(sigma === 1e-16 ? [] : [expect.stringContaining("negative")]);
});

test.each([
  ["its light sits in its corners", padded(clean, 64, 0, 0)],
  ["its light sits in its corners", padded(clean, 13, 0, 0)],
  ["its light sits in its corners", padded(clean, 64, 6, 6)],
  ["its light sits in its corners", { width: 3, height: 3, data: [4, 2, 2, 2, 1, 1, 2, 1, 1] }],
  ["1.0 pixels left of and 1.0 above", padded(clean, 64, 31, 31)],
  ["a background level", changed(padded(clean, 64), (light) => light + 0.02 * peak)],
  ["dark on a bright ground", changed(padded(clean, 21), (light) => peak - light)],
])("a doubtful PSF gets a warning: %s", async (warning, matrix) => {
  expect((await resolved(matrix)).notices).toEqual([expect.stringContaining(warning)]);
});

test.each([
  motionPsf(21, 45),
  parseModel("disk:6").psf,
  parseModel("moffat:4,2").psf,
  ...[2, 3, 11].map((side) => ({ width: side, height: side, data: Array(side * side).fill(1) })),
])("a sound PSF gets none (%#)", async (matrix) => {
  expect((await resolved(matrix)).notices).toEqual([]);
});

test.each([
  ["every value is zero", { width: 2, height: 1, data: [0, 0] }],
  ["no positive value", { width: 2, height: 1, data: [-1, 0] }],
  ["strongly negative", { width: 3, height: 1, data: [-1, 3, -1] }],
  ["row 2, column 1 is NaN", { width: 1, height: 2, data: [1, Number.NaN] }],
  ["width × height numbers", { width: 2, height: 2, data: [1] }],
  ["width × height numbers", null],
  ["over the limit of 1025", { width: 1027, height: 1, data: Array(1027).fill(1) }],
])("a matrix is refused: %s", async (cause, matrix) => {
  await expect(resolved(matrix)).rejects.toThrow(cause);
});

test("a faulty file is named", async () => {
  const stack = tiff(Array(3).fill(tiffPage(Uint8Array.of(1), 1)));
  await expect(load("beads.tif", stack)).rejects.toThrow(/^PSF .*beads.tif: its peak lies on its edge/);
  await expect(load("cut.png", "\x89PN")).rejects.toThrow(/^PSF .*cut.png: not a PNG/);
  await expect(load("a.txt", "1 2\n3")).rejects.toMatchObject({
    code: "INVALID_PSF",
    message: expect.stringContaining("a.txt: line 2"),
  });
  await expect(resolved(join(scratchFolder(), "absent.txt"))).rejects.toThrow("absent.txt: no such file");
});
