import { describe, expect, test } from "vitest";
import { findBlur } from "../../../src/engine/estimate/find-blur.js";
import { cropImage } from "../../../src/engine/image.js";
import { enlarged, recentred, tabulate } from "../../../src/engine/psf/taps.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { mapped, throughJpeg } from "../../support/grey-pictures.js";
import { likeness } from "../../support/likeness.js";
import { uniform } from "../../support/planes.js";

const scene = drawScene(360, 320, { channels: 1, seed: 3 });

/** The trace of a spot that follows `curve` from 0 to 1, within a square of side `size`. */
function traceOf(curve, size, spot) {
  const points = Array.from({ length: 150 }, (_, step) => curve(step / 150).map((share) => size * share));
  const reach = Math.ceil(0.55 * size + 3 * spot);
  const trace = tabulate(reach, reach, (dx, dy) =>
    points.reduce((sum, [x, y]) => sum + Math.exp(-((dx - x) ** 2 + (dy - y) ** 2) / (2 * spot * spot)), 0),
  );
  return recentred(trace);
}

/** Slow at its start. Neither a mirror nor a half turn leaves it the same. */
const hook = (size, spot = 0.6) =>
  traceOf((time) => [time ** 1.3 - 0.45, 0.35 * Math.sin(5 * time ** 2.6)], size, spot);

function expectPath(image, path, least) {
  const { blur, notices } = findBlur(image);
  expect([blur.description, notices]).toEqual([`shake ${blur.psf.width}×${blur.psf.height}`, []]);
  expect(likeness(blur.psf, path)).toBeGreaterThan(least);
}

describe("a shake", () => {
  test.each([11, 30])("%i pixels across is found, the right way round", (size) => {
    const path = hook(size);
    expect(likeness({ ...path, data: path.data.toReversed() }, path)).toBeLessThan(0.87);
    expectPath(blurImage(scene, path, { noise: 0.004 }), path, 0.93);
  });

  test("is found where it makes a loop", () => {
    const loop = traceOf((time) => [Math.cos(5.7 * time) / 2, Math.sin(5.7 * time) / 2], 20, 0.6);
    expectPath(blurImage(scene, loop, { noise: 0.004 }), loop, 0.9);
  });

  test("is found through a camera's tone curve and JPEG", async () => {
    const light = mapped(scene, Float32Array, (value) => (value / 255) ** 2.2);
    const blurred = blurImage(light, hook(20), { noise: 0.002 });
    const stored = mapped(blurred, Uint8Array, (value) => 255 * Math.max(0, value) ** (1 / 2.2));
    expectPath(await throughJpeg(stored, 85), hook(20), 0.85);
  });

  test("is found in a large soft picture, past the widest that a small one may have", () => {
    const path = hook(120, 2.5);
    const large = drawScene(1600, 1400, { channels: 1, seed: 5 });
    expectPath(blurImage(large, path, { noise: 0.003 }), path, 0.85);
  });

  test("is not seen in a soft pattern that repeats", () => {
    const random = uniform(1);
    const stamp = (x, y) =>
      Math.abs(Math.hypot((x % 47) - 23, (y % 53) - 26) - 15) < 2 || (x + 2 * y) % 61 < 5;
    const pattern = mapped(scene, Uint8Array, (_, x, y) => (stamp(x, y) ? 190 : 60) + 4 * random());
    const { blur } = findBlur(blurImage(pattern, hook(0, 1.3), { noise: 0.004 }));
    expect(blur?.description ?? "none").not.toMatch(/shake/);
  });
});

describe("asked for by name, a shake", () => {
  const shakeIn = (image) => findBlur(image, { family: "shake" });

  test("is at most a guess in a sharp picture", () => {
    expect(shakeIn(scene).notices).toEqual([expect.stringMatching(/guess|no shake/)]);
  });

  test.each([
    [41, 41],
    [360, 41],
    [45, 320],
  ])("is a proper PSF in a picture of %i×%i with holes", (width, height) => {
    const image = cropImage(blurImage(scene, hook(5)), { left: 0, top: 320 - height, width, height });
    const holed = mapped(image, Float32Array, (value, x, y) =>
      (x * 31 + y * 17) % 199 ? value : Number.NaN,
    );
    const { data } = shakeIn(holed).blur.psf;
    expect(Math.min(...data)).toBeGreaterThanOrEqual(0);
    expect(data.reduce((sum, tap) => sum + tap)).toBeCloseTo(1, 9);
  });
});

test("enlarging a PSF gives the path as it would be drawn larger", () => {
  expect(likeness(enlarged(hook(14, 0.8), 2), hook(28, 1.6))).toBeGreaterThan(0.97);
});
