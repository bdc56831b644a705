import { describe, expect, test } from "vitest";
import { alignedPsnr } from "../../../bench/quality/aligned.js";
import { jpegOf } from "../../../bench/shot.js";
import { subjectOf } from "../../../src/engine/analysis/subject.js";
import { appraise } from "../../../src/engine/estimate/appraise.js";
import { inCommon } from "../../../src/engine/estimate/common-blur.js";
import { confidenceOf } from "../../../src/engine/estimate/confidence.js";
import { findBlur } from "../../../src/engine/estimate/find-blur.js";
import { modelsLike } from "../../../src/engine/estimate/models.js";
import { scoutingOf } from "../../../src/engine/estimate/scouting.js";
import { fitPoses } from "../../../src/engine/estimate/search/fit-poses.js";
import { withZerosOf } from "../../../src/engine/estimate/search/fit-zeros.js";
import { mainIslandOf, withoutHaze } from "../../../src/engine/estimate/search/haze.js";
import { fitNonNegative } from "../../../src/engine/estimate/search/least-squares.js";
import { withNeighbours } from "../../../src/engine/estimate/search/pose-grid.js";
import { Pyramid } from "../../../src/engine/estimate/search/pyramid.js";
import { onSide } from "../../../src/engine/estimate/search/square.js";
import { bestAfterRerun } from "../../../src/engine/estimate/search/starts.js";
import { FIRST_READING } from "../../../src/engine/network/search/head.js";
import { psfOfPoses } from "../../../src/engine/psf/poses.js";
import { normalisedPsf } from "../../../src/engine/psf/psf.js";
import { psfError } from "../../../src/engine/psf/psf-error.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { POINT, tabulate, tapAt } from "../../../src/engine/psf/taps.js";
import { sum } from "../../../src/engine/statistics.js";
import { Fft } from "../../../src/engine/wasm/fft.js";
import { rowOf } from "../../../src/engine/wasm/memory.js";
import { fadeOut } from "../../../src/engine/wasm/search.js";
import { restore } from "../../../src/index.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { drawShake, photograph } from "../../../src/simulate/camera.js";
import { seededNormal } from "../../../src/simulate/random.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { mapped } from "../../support/grey-pictures.js";
import { planeOf } from "../../support/planes.js";

const scene = drawScene(300, 260, { channels: 1, seed: 3 });
const shaken = async (seed) => (await jpegOf(photograph(scene, drawShake(scene, 16, 0, seed)).blurred)).image;

test("a window fades by a smooth step towards the edges of its used part", () => {
  const window = planeOf(16, 12, () => 2);
  fadeOut(window, { width: 13, height: 12 }, 4);
  const line = [0, 0, 5 / 32, 1 / 2, 27 / 32, 1, 1, 1, 27 / 32, 1 / 2, 5 / 32, 0, 0, 0, 0, 0];
  expect([...window.samples.subarray(5 * 16, 6 * 16)]).toEqual(line.map((share) => 2 * share));
  expect(window.samples[3 * 16 + 3]).toBe(0.5);
});

test("the PSF error ignores a shift, and grows as the square of a small difference", () => {
  const { psf } = parseModel("disk:4");
  const moved = tabulate(9, 9, (x, y) => tapAt(psf, x - 3, y + 2));
  expect(psfError(psf, moved)).toBeLessThan(1e-10);
  const mixed = (share) =>
    tabulate(9, 9, (x, y) => (1 - share) * tapAt(psf, x, y) + share * tapAt(POINT, x, y));
  expect(psfError(psf, mixed(0.2)) / psfError(psf, mixed(0.1))).toBeCloseTo(4, 3);
});

test.each(["disk:5", "motion:14,30", "gaussian:3,1.5,120"])(
  "the model with the moments of %s is that",
  (model) => {
    const { psf } = parseModel(model);
    expect(psfError(modelsLike(psf)[model.split(":")[0]].psf, psf)).toBeLessThan(1e-4);
  },
);

test("the fit finds the turns of poses that four tiles see exactly", () => {
  const truth = [-2, 0, 2].map((x, i) => ({ x: 2 * x, y: i, turn: x, weight: [0.2, 0.5, 0.3][i] }));
  const levers = [-0.6, 0.6].flatMap((x) => [-0.6, 0.6].map((y) => [x, y] as const));
  const auto = new Float32Array(48 * 48).fill(1, 0, 1);
  const sightings = levers.map((lever) => ({ lever, psf: onSide(psfOfPoses(truth, lever), 24), auto }));
  const start = truth.map((pose) => ({ ...pose, turn: 0 }));
  const poses = fitPoses(withNeighbours(start, 0, 3), sightings);
  for (const { x, turn, weight } of truth)
    expect(poses.find((pose) => pose.x === x && pose.turn === turn).weight).toBeCloseTo(weight, 1);
});

test("the picture's spectrum corrects a PSF whose light is spread wrongly along its path", () => {
  const [blank, normal] = [drawScene(512, 512, { channels: 1, seed: 3 }), seededNormal(2)];
  const octaves = [0.6, 1.5, 4].map(
    (sigma) =>
      blurImage(
        mapped(blank, Float32Array, () => sigma * normal()),
        parseModel(`gaussian:${sigma}`).psf,
      ).data,
  );
  const texture = mapped(
    blank,
    Uint8Array,
    (_, x, y) => 128 + 50 * sum(octaves.map((own) => own[y * 512 + x])),
  );
  const { psf } = drawShake(texture, 16, 0, 1);
  const subject = subjectOf(blurImage(texture, psf, { noise: 0.003 }));
  const wrong = normalisedPsf(
    psf.width,
    psf.height,
    psf.data.map((tap, at) => tap * (1 + 0.3 * Math.sin((at % psf.width) + at / psf.width))),
  );
  // What errs near the zeros is enlarged by any restoration.
  const fft = new Fft(64, 64);
  const magnitudesOf = (own) =>
    fft.response(own).samples.map((part, at, all) => (at & 4 ? 0 : Math.hypot(part, all[at + 4])));
  const truth = magnitudesOf(psf);
  const errorOf = (own) =>
    magnitudesOf(own).reduce((total, size, at) => total + ((size - truth[at]) / (truth[at] + 0.05)) ** 2, 0);
  expect(errorOf(withZerosOf(subject, wrong, false, true))).toBeLessThan(errorOf(wrong) / 2);
  expect(psfError(withZerosOf(subject, psf, false, true), psf)).toBeLessThan(psfError(wrong, psf) / 5);
});

test("a non-negative fit reaches its optimum though the probe misses the steepest direction", () => {
  const [curvatures, targets] = [
    [1, 1, 1, 3],
    [0.5, -1, 2, 0.25],
  ];
  const squares = (at, gradient, hasTarget) => {
    const misses = targets.map((target, i) => at.samples[i] - (hasTarget ? target : 0));
    gradient.samples.set(misses.map((miss, i) => curvatures[i] * miss));
    return sum(misses.map((miss, i) => curvatures[i] * miss * miss)) / 2;
  };
  const x = rowOf([1, 1, 1, 1]);
  fitNonNegative(squares, x, rowOf([1, 1, 1, 1]), rowOf([1, 1, 1, 1e-3]), 60);
  for (const [i, target] of targets.entries()) expect(x.samples[i]).toBeCloseTo(Math.max(0, target), 3);
});

test("a level that is run again in another tone replaces a PSF only if it does better", () => {
  const { psf } = drawShake(scene, 12, 0, 1);
  const subject = subjectOf(blurImage(scene, psf, { noise: 0.004 }));
  const rerun = (error) => {
    const found = { psf: onSide(psf, 24), reading: { ...FIRST_READING, error }, level: 0, isLight: false };
    return bestAfterRerun(found, true, new Pyramid(subject), subject.survey, scoutingOf(subject));
  };
  expect([-5, 5].map((error) => rerun(error).isLight)).toEqual([false, true]);
});

test("the noise under a long shake, which is read in a smaller picture, is about that under a short one", () => {
  const large = drawScene(520, 500, { channels: 1, seed: 3 });
  const [short, long] = [16, 90].map((length) => {
    const blur = drawShake(large, length, 0, 1);
    return appraise(subjectOf(blurImage(large, blur.psf, { noise: 0.006 })), blur).noise;
  });
  expect(long / short).toBeLessThan(1.5);
});

test("haze is dropped, and then all but the heaviest island, which does not wrap round an edge", () => {
  const psf = normalisedPsf(5, 3, Float64Array.of(0, 0, 0, 0, 30, 20, 0, 0, 1, 0, 0, 20, 0, 0, 0));
  const taps = ({ data }) => Array.from(data, (tap) => Math.round(70 * tap));
  expect(taps(withoutHaze(psf))).toEqual([0, 0, 0, 0, 30, 20, 0, 0, 0, 0, 0, 20, 0, 0, 0]);
  expect(taps(mainIslandOf(psf))).toEqual([0, 0, 0, 0, 0, 35, 0, 0, 0, 0, 0, 35, 0, 0, 0]);
});

describe("confidence", () => {
  test("is high for a shake that is found, and lower under another shake's PSF", async () => {
    const image = await shaken(1);
    const { confidence } = findBlur(image);
    expect(confidence).toBeGreaterThan(0.9);
    expect(confidenceOf(appraise(subjectOf(image), drawShake(scene, 16, 0, 2)))).toBeLessThan(confidence);
  });

  test("the search tells of its progress", async () => {
    const shares = [];
    findBlur(await shaken(1), { onProgress: (share) => shares.push(share) });
    expect(shares.length).toBeGreaterThan(1);
    expect(shares).toEqual([...new Set(shares)].sort());
    expect(shares.at(-1)).toBeLessThan(1);
  });
});

test("a frame of a burst keeps its own shake, and takes a common one that is the same", async () => {
  const image = await shaken(1);
  const [subject, own] = [subjectOf(image), findBlur(image, { isUniform: true })];
  const [same, other] = [1, 2].map((seed) => drawShake(scene, 16, 0, seed));
  expect(inCommon(subject, own, same).blur).toBe(same);
  expect(inCommon(subject, own, other)).toMatchObject({
    blur: own.blur,
    notices: [expect.stringMatching(/its own/)],
  });
});

test.each([
  [0.03, 1],
  [0.012, 0.8],
  [0.02, 0.6],
])("grain of %f in clumps of %f is read as noise, and is not sharpened into worms", async (level, size) => {
  const normal = seededNormal(1);
  const specks = mapped(scene, Float32Array, () => normal());
  const clumps = blurImage(specks, parseModel(`gaussian:${size}`).psf).data;
  const soft = blurImage(scene, parseModel("disk:3.5").psf);
  // A Gaussian leaves 0.28 of white noise, over its sigma.
  const grainy = mapped(soft, Uint8Array, (value, x, y) =>
    Math.min(255, Math.max(0, value + (level * size * 255 * clumps[y * 300 + x]) / 0.28)),
  );
  const { image, prior } = await restore(grainy, { psf: "disk:3.5" });
  expect(prior).toBe("learned");
  expect(alignedPsnr(image, scene)).toBeGreaterThan(alignedPsnr(grainy, scene));
});
