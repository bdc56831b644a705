import { describe, expect, test } from "vitest";
import { findBlur } from "../../../src/engine/estimate/find-blur.js";
import { cropImage } from "../../../src/engine/image.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { spreadOf } from "../../../src/engine/psf/taps.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { photograph } from "../../../src/simulate/camera.js";
import { seededNormal } from "../../../src/simulate/random.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { mapped, throughJpeg } from "../../support/grey-pictures.js";

const scene = drawScene(400, 320, { channels: 1, seed: 3 });
const blurred = (model, source = scene, noise = 0.004) => blurImage(source, parseModel(model).psf, { noise });

/** The family, and then the numbers, of what is found. */
function modelOf(image, options?) {
  const [family, values] = (findBlur(image, options).blur?.description ?? "none").split(":");
  return [family, ...(values?.split(",").map(Number) ?? [])];
}

function expectModel(image, model, tolerance, options?) {
  const [family, ...values] = modelOf(image, options);
  const [wantedFamily, wanted] = model.split(":");
  expect([family, values.length]).toEqual([wantedFamily, wanted.split(",").length]);
  for (const [index, value] of wanted.split(",").map(Number).entries()) {
    const isAngle = index > 0 && index === values.length - 1;
    const error = Math.abs(values[index] - value);
    if (isAngle) expect(Math.min(error, 180 - error)).toBeLessThan(4);
    else expect(error / value).toBeLessThan(tolerance);
  }
}

function expectLeftAlone(image, why) {
  const { blur, notices } = findBlur(image);
  expect(blur?.description).toBeUndefined();
  expect(notices).toEqual([expect.stringMatching(why)]);
  expect(notices[0]).toContain("--psf");
}

describe("with no family given", () => {
  test.each([
    ["gaussian:1.3", 0.15],
    ["gaussian:3", 0.1],
    ["gaussian:2.5,1.2,30", 0.15],
    ["gaussian:2.5,1.2,120", 0.15],
    ["disk:2.5", 0.03],
    ["disk:7.3", 0.02],
    ["motion:6,0", 0.05],
    ["motion:15,35", 0.02],
    ["motion:24,110", 0.02],
  ])("finds %s", (model, tolerance) => expectModel(blurred(model), model, tolerance));

  test.each(["disk:40", "motion:80,160", "gaussian:9"])("finds a blur as large as %s", (model) => {
    const large = drawScene(1100, 900, { channels: 1, seed: 5 });
    expectModel(blurred(model, large, 0.002), model, model.startsWith("gaussian") ? 0.12 : 0.02);
  });

  test("builds the PSF from the very numbers that it shows", () => {
    for (const model of ["gaussian:2.5,1.2,30", "disk:4", "motion:12,70"]) {
      const { blur } = findBlur(blurred(model));
      expect(blur).toEqual(parseModel(blur.description));
    }
  });

  test("sees through heavy noise", () => expectModel(blurred("disk:5", scene, 0.015), "disk:5", 0.04));

  test("sees through JPEG, and takes its blocks for no disc", async () => {
    expectModel(await throughJpeg(blurred("disk:5"), 75), "disk:5", 0.04);
    expectModel(await throughJpeg(blurred("gaussian:3"), 70), "gaussian:3", 0.15);
  });

  test("finds no wider a blur under the honeycomb of a print's paper", async () => {
    const waves = [8, 68, 128].map((degrees) => (degrees * Math.PI) / 180);
    const honeycomb = (x, y) =>
      waves.reduce((sum, way) => sum + Math.cos(0.86 * (x * Math.cos(way) + y * Math.sin(way))), 0);
    const print = mapped(blurred("disk:3.5"), Uint8Array, (value, x, y) =>
      Math.min(255, Math.max(0, Math.round(value + 4.5 * honeycomb(x, y)))),
    );
    expect(spreadOf(findBlur(await throughJpeg(print, 90)).blur.psf) / (3.5 / Math.SQRT2)).toBeLessThan(1.1);
  });

  test("is not misled by clipped lights", () => {
    const isLight = (x, y) => x % 190 > 60 && x % 190 < 65 && y % 170 > 80 && y % 170 < 85;
    const night = mapped(scene, Float32Array, (value, x, y) => (isLight(x, y) ? 8 : value / 400));
    const shot = mapped(blurred("disk:4", night), Uint8Array, (value) =>
      Math.min(255, Math.max(0, 255 * value)),
    );
    expectModel(shot, "disk:4", 0.05);
  });

  test("finds a small blurred subject in a large flat picture", () => {
    const subject = blurred("disk:4", scene, 0);
    const data = new Uint8Array(6000 * 4000).fill(128);
    const fade = (at, length) => Math.min(1, at / 40, (length - at) / 40);
    for (let y = 0; y < 320; y++) {
      for (let x = 0; x < 400; x++) {
        data[(y + 2900) * 6000 + x + 700] =
          128 + (subject.data[y * 400 + x] - 128) * fade(x, 400) * fade(y, 320);
      }
    }
    expectModel({ data, width: 6000, height: 4000, channels: 1 }, "disk:4", 0.04);
  });

  test("finds a blur in a small or a narrow picture", () => {
    const image = blurred("disk:3");
    expectModel(cropImage(image, { left: 50, top: 50, width: 110, height: 110 }), "disk:3", 0.06);
    expectModel(cropImage(image, { left: 0, top: 90, width: 400, height: 52 }), "disk:3", 0.06);
  });
});

describe("whatever the samples", () => {
  const image = blurred("disk:4");

  test.each([
    ["dim 16-bit", Uint16Array, (value) => 300 + 4 * value],
    ["tiny floats", Float32Array, (value) => value * 1e-25],
    ["large negative floats", Float32Array, (value) => value * 1e20 - 1e23],
    ["a hot pixel", Float32Array, (value, x, y) => (x === 200 && y === 100 ? 1e7 : value)],
    [
      "scattered NaN and infinity",
      Float32Array,
      (value, x, y) => [NaN, Infinity][(x * 31 + y * 17) % 499] ?? value,
    ],
    ["a NaN hole", Float32Array, (value, x, y) => (Math.hypot(x - 200, y - 150) < 70 ? NaN : value)],
  ])("%s", (_, Type, sample) => expectModel(mapped(image, Type, sample), "disk:4", 0.03));

  test("what lies under transparent pixels plays no part", () => {
    const cutOut = (hidden) => ({
      ...image,
      channels: 2,
      data: Uint8Array.from({ length: 2 * image.data.length }, (_, at) => {
        const pixel = at >> 1;
        const shown = Math.hypot((pixel % 400) - 200, pixel / 400 - 160) < 150;
        if (at & 1) return shown ? 255 : 0;
        return shown ? image.data[pixel] : hidden(pixel);
      }),
    });
    expectModel(
      cutOut((pixel) => scene.data[pixel]),
      "disk:4",
      0.03,
    );
    expect(findBlur(cutOut(() => 255))).toEqual(findBlur(cutOut((pixel) => scene.data[pixel])));
  });

  test("colour", () => expectModel(blurred("disk:4", drawScene(300, 300, { seed: 2 })), "disk:4", 0.03));
});

describe("leaves alone", () => {
  const inCircle = (background) =>
    mapped(background, Uint8Array, (value, x, y) =>
      Math.hypot(x - 250, y - 140) < 60 ? scene.data[y * scene.width + x] : value,
    );

  test("a sharp picture, noisy or compressed too", async () => {
    for (const image of [scene, blurred("gaussian:0.5", scene, 0.03), await throughJpeg(scene, 60)]) {
      expectLeftAlone(image, /sharp/);
    }
  });

  test.each(["gaussian:4", "disk:6", "motion:20,0"])(
    "a sharp subject before a background under %s",
    (model) => expectLeftAlone(inCircle(blurred(model)), /sharp/),
  );

  test.each([5, 6])("a small subject that the camera panned with, in scene %i", (seed) => {
    const { blurred: panned, truth } = photograph(
      drawScene(400, 320, { channels: 1, seed }),
      parseModel("motion:14,30"),
    );
    const shot = mapped(panned, Uint8Array, (value, x, y) =>
      Math.hypot(x - 220, y - 150) < 60 ? truth.data[y * 400 + x] : value,
    );
    expectLeftAlone(shot, /sharp/);
  });

  test("a screenshot that holds a blurred photograph", () => {
    const isInk = (x, y) => y % 14 < 9 && (x * 7 + y * y * 3) % 11 < 3;
    const page = mapped(blurred("disk:5"), Uint8Array, (value, x, y) => {
      if (x > 150) return value;
      return isInk(x, y) ? 20 : 255;
    });
    expectLeftAlone(page, /sharp/);
  });

  test("noise, and a ramp", () => {
    const normal = seededNormal(1);
    expectLeftAlone(
      mapped(scene, Uint8Array, () => 128 + 5 * normal()),
      /sharp|no detail/,
    );
    expectLeftAlone(
      mapped(scene, Uint8Array, (_, x, y) => 0.4 * x + 0.2 * y),
      /sharp|no detail/,
    );
    expectLeftAlone(
      mapped(scene, Float32Array, (_, x, y) => 0.4 * x + 0.2 * y),
      /sharp|no detail/,
    );
  });

  test("a flat picture, and one with nothing observed", () => {
    for (const level of [0, 77, 255])
      expectLeftAlone(
        mapped(scene, Uint8Array, () => level),
        /no detail/,
      );
    expectLeftAlone(
      mapped(scene, Float32Array, () => NaN),
      /no detail/,
    );
  });

  test.each([
    [1, 1],
    [400, 3],
    [40, 40],
  ])("a picture of %i×%i", (width, height) =>
    expectLeftAlone(cropImage(scene, { left: 0, top: 0, width, height }), /too small/),
  );
});

describe("within a family", () => {
  test.each(["gaussian:2", "disk:4", "motion:12,70"])("finds %s without a doubt", (model) => {
    const options = { family: model.split(":")[0] };
    expectModel(blurred(model), model, 0.1, options);
    expect(findBlur(blurred(model), options).notices).toEqual([]);
  });

  test("stays in a wrong family, with about the right spread, and says that it guessed", () => {
    expectModel(blurred("gaussian:2"), "disk:4", 0.15, { family: "disk" });
    expect(findBlur(blurred("gaussian:2"), { family: "disk" }).notices).toEqual([
      expect.stringMatching(/guess/),
    ]);
  });

  test("gives a sharp picture a slight blur at most", () => {
    const [family, sigma] = modelOf(scene, { family: "gaussian" });
    expect(family).toBe("gaussian");
    expect(sigma).toBeLessThan(0.7);
  });
});
