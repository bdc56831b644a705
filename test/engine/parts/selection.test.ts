import { expect, it } from "vitest";
import { areasOf, maskOf } from "../../../src/engine/parts/selection.js";

const row = (channels, data) => ({ width: data.length / channels, height: 1, channels, data });

it.each([
  ["black and white", row(1, Uint8Array.of(0, 255, 0))],
  ["JPEG's specks", row(1, Uint8Array.of(9, 244, 3))],
  ["labels of 0 and 1", row(1, Uint16Array.of(0, 1, 0))],
  ["floats with a hole", row(1, Float32Array.of(Number.NaN, 1, 0))],
  ["red paint", row(3, Uint8Array.of(0, 0, 0, 255, 0, 0, 0, 0, 0))],
  ["white paint on a clear white layer", row(2, Uint8Array.of(255, 0, 255, 255, 255, 0))],
  ["black paint on a clear layer", row(2, Uint8Array.of(0, 0, 0, 255, 255, 0))],
])("reads a mask of %s", (_, image) => {
  expect([...maskOf(image, "mask").data]).toEqual([0, 1, 0]);
});

it("clips regions to the picture, and narrows them to a mask", () => {
  const mask = maskOf(row(1, Uint8Array.of(0, 1, 1, 0, 0, 0, 1, 0)), "mask");
  const spans = (selection) => areasOf(mask, selection).map(({ box }) => [box.left, box.width, box.height]);
  const regions = [{ left: 4, top: 0, width: 99, height: 99 }];
  expect([{ regions }, { mask }, { regions, mask }].map(spans)).toEqual([
    [[4, 4, 1]],
    [[1, 6, 1]],
    [[6, 1, 1]],
  ]);
});
