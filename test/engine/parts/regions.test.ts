import { describe, expect, it } from "vitest";
import { cropImage } from "../../../src/engine/image.js";
import { checkOptions } from "../../../src/engine/pipeline/check-options.js";
import { restorePages } from "../../../src/engine/pipeline/restore-pages.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { NODE_HOST } from "../../../src/threads/host.js";
import { likeness } from "../../support/likeness.js";
import { changesWhere, gainWhere, isIn, painted, subjectsBefore } from "../../support/parts.js";

async function restore(image, options = {}) {
  return (
    await restorePages([image], (await checkOptions({ threads: 1, ...options }, NODE_HOST)).settings)
  )[0];
}

const size = { width: 400, height: 280 };
const psf = "motion:13,30";
const scene = subjectsBefore(size, [{ centre: [240, 140], radius: 90, psf }]);
const { input } = scene;
const [depth] = scene.depths;
const box = { left: 121, top: 18, width: 241, height: 245 };
const isSubject = (x, y) => depth(x, y) > -12;

function expectOnlyTheSubject({ image }) {
  expect(gainWhere(scene, image, isSubject)).toBeGreaterThan(2.5);
  // Stripes that touch the subject and run along its motion look as blurred as it does.
  expect(gainWhere(scene, image, (x, y) => depth(x, y) < -24)).toBeGreaterThan(-0.5);
}

describe("a loose box round a ragged subject", async () => {
  const result = await restore(input, { psf, regions: [box] });

  it("restores the subject, and spares the sharp scene in the box", () => expectOnlyTheSubject(result));

  it("improves the rim", () => {
    expect(gainWhere(scene, result.image, (x, y) => Math.abs(depth(x, y)) < 8)).toBeGreaterThan(0.3);
  });

  it("changes no sample outside the box, or outside the regions that it lists", () => {
    expect(changesWhere(input, result.image, (x, y) => !isIn(box, x, y))).toBe(0);
    expect(changesWhere(input, result.image, (x, y) => !result.regions.some((own) => isIn(own, x, y)))).toBe(
      0,
    );
  });

  it.each([{}, { regions: [box] }])("gives the same pixels from its blur, with %j", async (options) => {
    const again = await restore(input, { psf: result.blur, ...options });
    expect(changesWhere(result.image, again.image, () => true)).toBe(0);
    expect(again.blur.psf).toEqual(result.blur.psf);
  });

  it("shows the very same pixels in a crop", async () => {
    const crop = { left: 100, top: 90, width: 101, height: 60 };
    expect((await restore(input, { psf, regions: [box], crop })).image).toEqual(
      cropImage(result.image, crop),
    );
  });
});

it("changes no sample outside a mask that cuts through the subject", async () => {
  const isPainted = (x, y) => x + y < 400 && depth(x, y) > -15;
  const { image } = await restore(input, { psf, mask: painted(size, (x, y) => 255 * isPainted(x, y)) });
  expect(changesWhere(input, image, (x, y) => !isPainted(x, y))).toBe(0);
  expect(gainWhere(scene, image, isPainted)).toBeGreaterThan(2);
});

it("suggests a region with no options, which then works", async () => {
  const { status, regions, notices } = await restore(input);
  const [{ left, top, width, height }] = regions;
  expect({ status, notices }).toEqual({
    status: "unchanged",
    notices: [
      `part of it looks blurred, which may be meant; --region ${[left, top, width, height]} restores that part`,
    ],
  });
  expectOnlyTheSubject(await restore(input, { regions }));
});

it("finds what moved by itself, given the kind", async () => {
  expectOnlyTheSubject(await restore(input, { psf: "motion" }));
});

it("finds the blur that pages share from their region alone", async () => {
  const { settings } = await checkOptions({ threads: 1, sameBlur: true, regions: [box] }, NODE_HOST);
  expectOnlyTheSubject((await restorePages([input], settings))[0]);
});

it("finds each region's own blur", async () => {
  const subjects = [
    { centre: [120, 120], radius: 95, psf: "motion:13,120" },
    { centre: [360, 120], radius: 95, psf: "disk:3.5" },
  ];
  const two = subjectsBefore({ width: 480, height: 240 }, subjects);
  const regions = [0, 240].map((left) => ({ left, top: 0, width: 240, height: 240 }));
  const { image, blur } = await restore(two.input, { regions });
  for (const [i, subject] of subjects.entries()) {
    expect(likeness(blur.field.psfs[i + 1], parseModel(subject.psf).psf)).toBeGreaterThan(0.85);
    expect(gainWhere(two, image, (x, y) => two.depths[i](x, y) > -12)).toBeGreaterThan(1.5);
  }
});

it("spares what is only a little soft beside a subject that is far out of focus", async () => {
  const two = subjectsBefore({ width: 400, height: 220 }, [
    { centre: [90, 110], radius: 70, psf: "disk:1.8" },
    { centre: [290, 110], radius: 90, psf: "disk:5" },
  ]);
  const { image } = await restore(two.input, {
    psf: "disk:5",
    regions: [{ left: 0, top: 0, width: 400, height: 220 }],
  });
  expect(gainWhere(two, image, (x, y) => two.depths[0](x, y) > 0)).toBeGreaterThan(-0.2);
  expect(gainWhere(two, image, (x, y) => two.depths[1](x, y) > 0)).toBeGreaterThan(2);
});

it("spares something soft beside what moved, though it is as wide as the smear", async () => {
  const two = subjectsBefore({ width: 400, height: 220 }, [
    { centre: [100, 110], radius: 80, psf: "gaussian:2.5" },
    { centre: [280, 110], radius: 90, psf },
  ]);
  const { image } = await restore(two.input, {
    psf,
    regions: [{ left: 0, top: 0, width: 400, height: 220 }],
  });
  expect(changesWhere(two.input, image, (x, y) => two.depths[0](x, y) > 0 && two.depths[1](x, y) < -24)).toBe(
    0,
  );
  expect(gainWhere(two, image, (x, y) => two.depths[1](x, y) > 0)).toBeGreaterThan(2);
});

it("offers no region for a soft background, and does not call it sharp", async () => {
  const background = subjectsBefore(size, [{ centre: [480, 140], radius: 300, psf: "disk:4" }]);
  expect(await restore(background.input)).toMatchObject({
    status: "unchanged",
    regions: [],
    notices: [expect.stringContaining("--psf defocus")],
  });
});

it("leaves a sharp region alone, and its hint works", async () => {
  const regions = [{ left: 0, top: 0, width: 110, height: 200 }];
  expect(await restore(input, { regions })).toMatchObject({
    status: "unchanged",
    notices: [expect.stringMatching(/0,0,110,200: nothing in it looks blurred.*--psf gaussian$/)],
  });
  expect((await restore(input, { regions, psf: "gaussian" })).status).toBe("restored");
});

it("restores a part at a reduced size, from a corner that is no whole block", async () => {
  const truth = drawScene(360, 300, { channels: 1, seed: 5 });
  const soft = blurImage(truth, parseModel("gaussian:5").psf, { noise: 0.002 });
  const region = { left: 75, top: 53, width: 400, height: 400 };
  const { image } = await restore(soft, { psf: "gaussian:5", regions: [region] });
  const whole = await restore(soft, { psf: "gaussian:5" });
  const gainOf = (own) => gainWhere({ input: soft, truth }, own, (x, y) => x > 100 && y > 80);
  expect(changesWhere(soft, image, (x, y) => !isIn(region, x, y))).toBe(0);
  expect(gainOf(image)).toBeGreaterThan(0.6 * gainOf(whole.image));
});

it.each([
  [{ regions: [{ left: 400, top: 0, width: 9, height: 9 }] }, "the region 400,0,9,9 lies outside"],
  [{ regions: [{ left: 0, top: 0, width: 0, height: 9 }] }, "regions must be a list"],
  [
    { mask: painted({ width: 280, height: 400 }, () => 255) },
    "280×400 are not the picture's 400×280 pixels; turn it",
  ],
  [{ mask: painted(size, () => 0) }, "it is all black"],
  [{ regions: [box], psf: "stars" }, "takes no region or mask"],
  [{ amount: 50 }, "amount must be a number from 0 to 1"],
])("refuses bad option %$", async (options, message) => {
  await expect(restore(input, options)).rejects.toThrow(message);
});

describe("an amount", async () => {
  const soft = cropImage(input, { left: 200, top: 100, width: 64, height: 64 });
  const whole = await restore(soft, { psf });

  it("mixes the result with the input", async () => {
    const { image } = await restore(soft, { psf, amount: 0.25 });
    expect(image.data).toEqual(
      soft.data.map((value, at) => Math.round(0.75 * value + 0.25 * whole.image.data[at])),
    );
  });

  it("of 0 leaves the picture alone, at any depth", async () => {
    const { status, image } = await restore(soft, { psf, amount: 0, depth: 16 });
    expect([status, image.data]).toEqual(["unchanged", Uint16Array.from(soft.data, (value) => 257 * value)]);
  });
});
