import { describe, expect, it } from "vitest";
import { psnr } from "../../../src/compare/metrics.js";
import { cropImage } from "../../../src/engine/image.js";
import { checkOptions } from "../../../src/engine/pipeline/check-options.js";
import type { Draft } from "../../../src/engine/pipeline/draft.js";
import { restoreImage } from "../../../src/engine/pipeline/restore-image.js";
import { restore } from "../../../src/index.js";
import { NODE_HOST } from "../../../src/threads/host.js";
import { lightOf, sceneLight, shoot, stored } from "../../support/shots.js";

const psf = "gaussian:1.5";
const shot = shoot(sceneLight(110), psf, 0.005);
const small = stored(shot.blurred);
/** Six tiles, and large enough for workers. */
const large = stored(lightOf(1400, 700, (x, y) => shot.blurred.data[(y % 90) * small.width + (x % 90)]));
/** These cases are about scheduling, so the tiles are made cheap. */
const cheap = { psf, quality: "fast", noise: 0.005, linear: false, prior: "classic", iterations: 1 };

describe.each([1, 2])("on %i threads", (threads) => {
  const options = { ...cheap, threads };

  it("reports progress that rises to 1", async () => {
    const fractions = [];
    await restore(large, { ...options, onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions.length).toBeGreaterThan(4);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
  });

  it("stops when aborted, with the caller's reason, and then works again", async () => {
    const [controller, reason] = [new AbortController(), new Error("enough")];
    const onProgress = ({ stage }) => stage === "solve" && controller.abort(reason);
    await expect(restore(large, { ...options, onProgress, signal: controller.signal })).rejects.toBe(reason);
    expect((await restore(large, options)).status).toBe("restored");
  });
});

it("gives a crop the very pixels of the whole result", async () => {
  const crop = { left: 301, top: 250, width: 130, height: 97 };
  const options = { ...cheap, threads: 1 };
  const whole = await restore(large, options);
  expect((await restore(large, { ...options, crop })).image).toEqual(cropImage(whole.image, crop));
});

describe("when it is steered", () => {
  const steered = async (image, options, steering) =>
    restoreImage(image, {
      ...(await checkOptions({ threads: 1, ...options }, NODE_HOST)).settings,
      steering,
    });

  it("solves the tiles in the caller's order, and carries an aborted draft on to the same pixels", async () => {
    const options = cheap;
    const [controller, places] = [new AbortController(), []];
    let draft: Draft;
    const steering = {
      onDraft: (begun) => (draft = begun),
      pickTile: (waiting) => waiting.length - 1,
      onTile: (place) => places.push(place) === 2 && controller.abort(),
    };
    await expect(steered(large, { ...options, signal: controller.signal }, steering)).rejects.toThrow();
    const whole = (await restore(large, options)).image;
    const [first] = places;
    expect([first.left + first.width, first.top + first.height]).toEqual([large.width, large.height]);
    expect(psnr(cropImage(draft.image, first), cropImage(whole, first))).toBe(Infinity);

    expect(psnr((await steered(large, options, { ...steering, draft })).image, whole)).toBe(Infinity);
    expect(places.reduce((area, { width, height }) => area + width * height, 0)).toBe(large.data.length);
  });

  it("gives the same result from a blur that it found before", async () => {
    let found: Draft["preparation"];
    await steered(small, { psf: "gaussian" }, { onDraft: ({ preparation }) => (found = preparation) });
    const options = { psf: "gaussian", strength: 3 };
    const again = await steered(small, options, { found });
    expect(again.blur).toBe(found.blur);
    expect(again).toEqual(await steered(small, options));
  });
});

it("converges by its own rule, or runs the iterations that it is given", async () => {
  expect(await restore(small, { psf })).toMatchObject({ stopReason: "converged" });
  expect(await restore(small, { psf, iterations: 33 })).toMatchObject({
    iterations: 33,
    stopReason: "iteration-limit",
  });
});

it("lowers the potential at each step of PG, and lowers f further by APG", async () => {
  const run = async (method) => (await restore(small, { psf, method, iterations: 30, trace: true })).trace;
  const [pg, apg] = [await run("pg"), await run("apg")];
  expect(pg).toHaveLength(31);
  for (let i = 1; i < pg.length; i++) expect(pg[i].potential).toBeLessThan(pg[i - 1].potential);
  expect(apg[15].f).toBeLessThan(pg[30].f);
});

it("keeps more detail at a higher strength", async () => {
  const roughness = async (strength) => {
    const { data } = (await restore(small, { psf, strength })).image;
    return data.reduce((sum, level, i) => sum + Math.abs(level - (data[i + 1] ?? level)), 0);
  };
  expect(await roughness(4)).toBeGreaterThan(await roughness(1));
  expect(await roughness(1)).toBeGreaterThan(await roughness(0.25));
});

it("takes no light from NaN pixels, and leaves them as they are", async () => {
  const isHole = (i) => Math.abs((i % small.width) - 40) < 6 && Math.abs(i / small.width - 50) < 9;
  const floats = (light, hole) => ({
    ...light,
    data: Float32Array.from(light.data, (v, i) => (isHole(i) ? hole : v)),
  });
  const { image } = await restore(floats(shot.blurred, Number.NaN), { psf });
  expect(image.data.every((value, i) => Number.isNaN(value) === isHole(i))).toBe(true);
  const scoreOf = (light) => psnr(floats(shot.truth, 0), floats(light, 0), 1);
  expect(scoreOf(image) - scoreOf(shot.blurred)).toBeGreaterThan(2.5);
});
