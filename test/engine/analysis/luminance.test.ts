import { expect, test } from "vitest";
import { luminanceOf } from "../../../src/engine/analysis/luminance.js";
import { scoped } from "../../../src/engine/wasm/memory.js";

const whole = (image, reduction?) =>
  luminanceOf(image).read({ left: 0, top: 0, width: image.width, height: image.height }, reduction);
const near = (values) => values.map((value) => expect.closeTo(value, 4));

test("mixes colours by JPEG's weights, between the picture's own ends", () => {
  const data = Uint8Array.of(0, 0, 0, 200, 0, 0, 0, 200, 0, 0, 0, 200, 200, 200, 200);
  expect([...whole({ data, width: 5, height: 1, channels: 3 }).data]).toEqual(
    near([0, 0.299, 0.587, 0.114, 1]),
  );
});

test("reduces by means, and drops the remainder", () => {
  const data = Float32Array.of(0, 2, 4, 4, 10, 2, 4, 8, 8, 10);
  const { width, height, data: means } = whole({ data, width: 5, height: 2, channels: 1 }, 2);
  expect([width, height, ...means]).toEqual(near([2, 1, 0.2, 0.6]));
});

test("decodes sRGB for linear light", () => {
  const image = { data: Uint8Array.of(0, 128, 255), width: 3, height: 1, channels: 1 as const };
  expect([...luminanceOf(image, [], true).read({ left: 0, top: 0, width: 3, height: 1 }).data]).toEqual(
    near([0, 0.21586, 1]),
  );
});

test("tells clipped pixels from transparent ones", () => {
  const image = { data: Uint8Array.of(9, 255, 255, 255, 30, 0, 60, 1), width: 4, height: 1, channels: 2 };
  scoped(() => {
    const { luma, clipped } = luminanceOf(image).observe({ ...image, left: 0, top: 0 });
    expect(Array.from(clipped.samples, Boolean)).toEqual([false, true, false, false]);
    expect(Array.from(luma.samples, Number.isNaN)).toEqual([false, false, true, false]);
  });
});
