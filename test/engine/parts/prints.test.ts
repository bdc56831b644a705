import { describe, expect, it } from "vitest";
import { spanInside } from "../../../src/engine/analysis/borders.js";
import { subjectOf } from "../../../src/engine/analysis/subject.js";
import { findFrame } from "../../../src/engine/parts/find-frame.js";
import { findInPicture, photographOf } from "../../../src/engine/parts/find-in-picture.js";
import { baredFor } from "../../../src/engine/parts/overlays.js";
import { restoreImage } from "../../../src/engine/pipeline/restore-image.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { seededNormal, seededUniform } from "../../../src/simulate/random.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { NODE_HOST } from "../../../src/threads/host.js";
import { likeness } from "../../support/likeness.js";
import { blurredLevels, changesWhere, gainWhere, levelsOf, painted, withGrain } from "../../support/parts.js";

const restore = (image, blur = "auto") => restoreImage(image, { blur, threads: 1, host: NODE_HOST });

const size = { width: 360, height: 320, channels: 3 };
const disc = parseModel("disk:3.5");
const grey = levelsOf(drawScene(size.width, size.height, { channels: 1, seed: 3 }));
const sharp = (x, y, colour) => [60, 45, 30][colour] + [0.6, 0.55, 0.5][colour] * grey(x, y);
const soft = blurredLevels(size, sharp, disc.description);
const mix = (under, over, share) => under + Math.min(1, Math.max(0, share)) * (over - under);

/** How far a pixel is from a scratch, a speck or the strokes of a caption. */
function fromMarks(x, y) {
  const scratch = Math.abs(y - 0.4 * x - 90) + Math.max(0, Math.abs(x - 180) - 90);
  const speck = Math.hypot(x - 200, y - 110) - 1;
  return Math.min(
    scratch,
    speck,
    Math.abs((x % 14) - 7) + Math.max(0, Math.abs(y - 210) - 6, Math.abs(x - 170) - 28),
  );
}

/** A sepia print on cream paper with a caption, turned by `degrees` under a dark lid. */
function scan(degrees, { isBordered = true, picture = soft } = {}) {
  const [cosine, sine] = [Math.cos, Math.sin].map((of) => of((degrees * Math.PI) / 180));
  const along = (x, y) => cosine * (x - 180) + sine * (y - 160);
  const down = (x, y) => cosine * (y - 160) - sine * (x - 180);
  const outside = (x, y) => Math.max(Math.abs(along(x, y)) - 125, Math.abs(down(x, y)) - 95);
  const scanned = (photograph) => {
    const glass = (x, y, colour) => {
      const marked = mix(photograph(x, y, colour), 240, 1.3 - fromMarks(x, y));
      if (!isBordered) return marked;
      const isInk =
        Math.abs(down(x, y) - 108) < 5 && Math.abs(along(x, y)) < 60 && Math.sin(along(x, y)) > 0.5;
      const paper = isInk ? 40 : [240, 235, 220][colour];
      return mix(mix(marked, paper, 0.5 + outside(x, y)), 25, outside(x, y) - 26);
    };
    return blurredLevels(size, glass, "gaussian:0.5");
  };
  return { input: withGrain(size, scanned(picture)), truth: painted(size, scanned(sharp)), outside };
}

it.each([0, 1.3, -28, 45])("finds a print's photograph at %d degrees", (degrees) => {
  const { input, outside } = scan(degrees);
  const { borders } = baredFor(subjectOf(input), disc, false).subject;
  const ends = Array.from({ length: size.height }, (_, y) => {
    const [start, end] = spanInside(borders, y, 0, size.width);
    return start < end ? [outside(start, y), outside(end - 1, y)] : [];
  }).flat();
  expect(ends.length).toBeGreaterThan(360);
  expect(Math.max(...ends)).toBeLessThan(-0.5);
  expect(Math.min(...ends)).toBeGreaterThan(-4);
});

describe("a scratched print, with no options", async () => {
  const print = scan(4);
  const { image, blur } = await restore(print.input);

  it("is restored, and does not ring beside its edges or marks", () => {
    expect(gainWhere(print, image)).toBeGreaterThan(2);
    expect(gainWhere(print, image, (x, y) => Math.abs(print.outside(x, y)) < 8)).toBeGreaterThan(0.5);
    expect(gainWhere(print, image, (x, y) => fromMarks(x, y) < 8)).toBeGreaterThan(0.5);
  });

  it("keeps every sample of its paper and marks", () => {
    expect(changesWhere(print.input, image, (x, y) => print.outside(x, y) > 0 || fromMarks(x, y) < 1)).toBe(
      0,
    );
  });

  it("comes out the same from its blur", async () => {
    expect(changesWhere(image, (await restore(print.input, blur)).image, () => true)).toBe(0);
  });
});

it("finds the motion of a scratched print, and one PSF for all of it", () => {
  const motion = parseModel("motion:13,10");
  const { input } = scan(2, { picture: blurredLevels(size, sharp, motion.description) });
  const { blur } = findInPicture(subjectOf(input), { isUniform: false });
  expect(blur.field).toBeUndefined();
  expect(likeness(blur.psf, motion.psf)).toBeGreaterThan(0.8);
});

it("restores a scratched print that has no border", async () => {
  const print = scan(0, { isBordered: false });
  const { image } = await restore(print.input);
  expect(gainWhere(print, image)).toBeGreaterThan(2);
  expect(changesWhere(print.input, image, (x, y) => fromMarks(x, y) < 1)).toBe(0);
});

it.each([
  ["that is sharp", sharp],
  [
    "of a sharp subject before a soft background",
    (x, y, c) => (Math.hypot(x - 130, y - 150) < 40 ? sharp : soft)(x, y, c),
  ],
])("leaves a print %s alone", async (_, picture) => {
  expect((await restore(scan(2, { picture }).input)).status).toBe("unchanged");
});

it("finds neither frame nor marks in a plain blurred picture", () => {
  const whole = subjectOf(withGrain(size, soft));
  expect(baredFor(whole, disc, false)).toEqual({ subject: whole });
});

it("takes a patch of coarse grain for no dust", () => {
  const normal = seededNormal(2);
  const grainy = withGrain(size, (x, y, colour) => soft(x, y, colour) + (x < 24 ? 6 * normal() : 0));
  expect(baredFor(subjectOf(grainy), disc, false).marks).toBeUndefined();
});

it.each([2.5, 3, 3.5, 4, 5])("takes the strokes of letters under disk:%d for no scratches", (radius) => {
  const random = seededUniform(4);
  const strokes = Array.from({ length: size.width * 4 }, () => random() < 0.45);
  // Too few lines, and too far apart, to pass for a page by their rhythm.
  const isInk = (x, y) => y % 80 > 30 && y % 80 < 44 && strokes[Math.floor(y / 80) * size.width + (x >> 1)];
  const blur = parseModel(`disk:${radius}`);
  const page = withGrain(
    size,
    blurredLevels(size, (x, y) => (isInk(x, y) ? 30 : 225), blur.description),
  );
  expect(baredFor(subjectOf(page), blur, false).marks).toBeUndefined();
});

it("takes a book on a table for no print, though a shake with a knot leaves its edges steep", () => {
  const isBook = (x, y) => Math.abs(x - 180) < 110 && Math.abs(y - 160) < 90;
  const table = painted(size, (x, y) => (isBook(x, y) ? 110 + 0.55 * grey(x, y) : 40), Float32Array);
  const data = new Float64Array(15 * 15).map((_, at) => (at === 112 ? 0.65 : at % 16 === 0 ? 0.025 : 0));
  const psf = { width: 15, height: 15, data };
  const whole = subjectOf(withGrain(size, levelsOf(blurImage(table, psf))), []);
  expect(findFrame(whole.luminance, 6)).toBeUndefined();
});

it("finds the photograph of a fine scan, whose paper's edges are soft too", () => {
  const { input, outside } = scan(3, { picture: blurredLevels(size, sharp, "disk:7") });
  const { borders } = photographOf(
    subjectOf(withGrain(size, blurredLevels(size, levelsOf(input), "gaussian:1"))),
    false,
  );
  const [start, end] = spanInside(borders, 160, 0, size.width);
  for (const x of [start, end - 1]) expect(Math.abs(outside(x, 160) + 3)).toBeLessThan(2.5);
});

describe("a screenshot", () => {
  const isPhotograph = (y) => y >= 60 && y < 260;
  const chrome = (x, y) => (y % 30 > 10 && y % 30 < 20 && x % 7 < 2 && x > 20 && x < 250 ? 0 : 250);
  const [input, truth] = [levelsOf(withGrain(size, soft)), sharp].map((picture) =>
    painted(size, (x, y, colour) => (isPhotograph(y) ? picture(x, y, colour) : chrome(x, y))),
  );

  it("is left alone with no options", async () => {
    expect(await restore(input)).toMatchObject({ status: "unchanged", regions: [expect.anything()] });
  });

  it.each(["disk", disc])("has only its photograph restored once option %$ asks", async (blur) => {
    const { image } = await restore(input, blur);
    expect(gainWhere({ input, truth }, image)).toBeGreaterThan(2);
    expect(changesWhere(input, image, (_, y) => !isPhotograph(y))).toBe(0);
  });
});
