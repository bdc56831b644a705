import { expect, test } from "vitest";
import { checkOptions } from "../../../src/engine/pipeline/check-options.js";
import { restorePages } from "../../../src/engine/pipeline/restore-pages.js";
import { NODE_HOST } from "../../../src/threads/host.js";
import { SOFT_PSF, softScene } from "../../support/soft-pictures.js";

const check = (options) => checkOptions(options, NODE_HOST);

test("good options pass through, with the PSF loaded and undefined ones dropped", async () => {
  const { settings } = await check({ psf: "disk:2", noise: 0, quality: undefined, strength: 2 });
  expect(Object.keys(settings).sort()).toEqual(["blur", "host", "noise", "strength", "threads"]);
  expect(settings).toMatchObject({ noise: 0, strength: 2, blur: { description: "disk:2" } });
});

test.each([
  [{ psf: 3 }, "psf must be"],
  [{ psf: " " }, "psf must be"],
  [{ psf: null }, "psf must be"],
  [{ noise: "0.1" }, 'noise must be auto, poisson or a sigma of 0 or more, not "0.1"'],
  [{ noise: Number.NaN }, "not NaN"],
  [{ noise: -1 }, "not -1"],
  [{ quality: "Best" }, "quality must be fast, balanced or best"],
  [{ strength: 0 }, "strength must be"],
  [{ linear: "yes" }, "linear must be true or false"],
  [{ crop: { left: 0, top: 0, width: 0, height: 1 } }, "crop must be"],
  [{ crop: { x: 0, y: 0, width: 1, height: 1 } }, "crop must be"],
  [{ iterations: 1.5 }, "iterations must be a whole number"],
  [{ threads: 2n }, "not this bigint"],
  [{ signal: new AbortController() }, "signal must be an AbortSignal"],
  [{ strenght: 2 }, 'unknown option "strenght"'],
  [{ constructor: 2 }, 'unknown option "constructor"'],
  [null, "must be an object"],
])("%o is refused", async (options, message) => {
  await expect(check(options)).rejects.toMatchObject({
    code: "INVALID_OPTION",
    message: expect.stringContaining(message),
  });
});

test("progress rises once from 0 to 1 over all pages", async () => {
  const fractions = [];
  const { settings } = await check({
    psf: SOFT_PSF,
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  await restorePages([softScene().soft, softScene({ seed: 2 }).soft], settings);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions[0]).toBe(0);
  expect(fractions.at(-1)).toBe(1);
});

test("a crop that misses a later page is refused before the first is solved", async () => {
  const fractions = [];
  const crop = { left: 10, top: 0, width: 30, height: 30 };
  const { settings } = await check({
    psf: SOFT_PSF,
    crop,
    onProgress: (step) => fractions.push(step),
  });
  await expect(restorePages([softScene().soft, softScene({ size: 32 }).soft], settings)).rejects.toThrow(
    "32×32",
  );
  expect(fractions).toEqual([]);
});

test("noise given in levels gets the fraction that was meant", async () => {
  const { settings } = await check({ noise: 5.1 });
  await expect(restorePages([softScene().soft], settings)).rejects.toThrow("give 0.02");
});

test("pages keep their order, and each equals a run of its own", async () => {
  const pages = [120, 16, 40].map((size) => softScene({ size }).soft);
  const { settings } = await check({ psf: SOFT_PSF, threads: 1 });
  const alone = [];
  for (const page of pages) alone.push(...(await restorePages([page], settings)));
  expect(await restorePages(pages, settings)).toEqual(alone);
});
