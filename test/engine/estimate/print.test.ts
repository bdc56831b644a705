import { expect, test } from "vitest";
import { alignedPsnr } from "../../../bench/quality/aligned.js";
import { jpegOf } from "../../../bench/shot.js";
import { blankCanvas } from "../../../scripts/artwork/canvas.js";
import { write } from "../../../scripts/artwork/lettering.js";
import { subjectOf } from "../../../src/engine/analysis/subject.js";
import { findBlur } from "../../../src/engine/estimate/find-blur.js";
import { isLined } from "../../../src/engine/estimate/lines.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { restore } from "../../../src/index.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { drawShake, photograph } from "../../../src/simulate/camera.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { mapped } from "../../support/grey-pictures.js";

const WORDS = "one box of quartz five jugs and a very wide black kite were left on platform nine".split(" ");

function pageOf(height) {
  const page = blankCanvas(640, 480, [225, 222, 210]);
  for (let line = 0; 3 * height * line < 460; line++) {
    const text = Array.from(
      { length: 30 },
      (_, i) => WORDS[(7 * line + i * ((line % 5) + 1)) % WORDS.length],
    );
    write(page, text.join(" "), [8, 6 + 3 * height * line], height, [35, 35, 35]);
  }
  return page;
}

const page = pageOf(9);
const scene = drawScene(640, 480, { channels: 1, seed: 3 });

test("a blurred page is lined, and a blurred scene is not", () => {
  const { psf } = parseModel("motion:30,0");
  const lined = [page, scene].map((sharp) => isLined(subjectOf(blurImage(sharp, psf), []).grey(false), 2));
  expect(lined).toEqual([true, false]);
});

test.each([
  ["whose lines look like a far larger blur", 9, 3, 4],
  ["that runs along its lines", 7, 4, 3.5],
])("small print comes back from a shake %s", async (_, height, seed, gain) => {
  const sharp = pageOf(height);
  const { blurred, truth } = photograph(sharp, drawShake(sharp, 14, 0, seed));
  const { image: shot } = await jpegOf(blurred);
  expect(alignedPsnr((await restore(shot)).image, truth)).toBeGreaterThan(alignedPsnr(shot, truth) + gain);
});

test.each([12, 16])("a smear of %i pixels along the lines is neither a shake nor sharp", async (length) => {
  const { image } = await jpegOf(photograph(page, parseModel(`motion:${length},1`)).blurred);
  const [family, size] = (findBlur(image).blur?.description ?? "").split(/[:,]/);
  expect(family).toBe("motion");
  expect(Math.abs(Number(size) - length)).toBeLessThan(0.3);
});

test("a sharp page, and a small subject that was panned with, are left alone", () => {
  const smeared = blurImage(scene, parseModel("motion:16,0").psf, { noise: 0.003 });
  const panned = mapped(scene, Uint8Array, (value, x, y) =>
    Math.hypot(x - 320, y - 240) < 90 ? value : smeared.data[y * 640 + x],
  );
  expect([page, panned].map((image) => findBlur(image).blur)).toEqual([null, null]);
});
