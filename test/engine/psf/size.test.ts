import { expect, test } from "vitest";
import { fieldBlur, gridField } from "../../../src/engine/psf/field.js";
import { blurSizeOf } from "../../../src/engine/psf/size.js";
import { POINT } from "../../../src/engine/psf/taps.js";

const row = (...taps) => ({ width: taps.length, height: 1, data: Float64Array.from(taps) });

test("a blur's size is its radius about its centroid", () => {
  expect(blurSizeOf(null)).toBe(0);
  expect(blurSizeOf({ psf: row(0.5, 0, 0, 0, 0.5) })).toBeCloseTo(2);
  expect(blurSizeOf({ psf: row(0, 0, 0.5, 0, 0.5) })).toBeCloseTo(1);
});

test("a field's size is taken over the frame", () => {
  const wide = row(0.5, 0, 0, 0, 0.5);
  expect(blurSizeOf(fieldBlur("", gridField(2, 2, [wide, POINT, POINT, POINT])))).toBeCloseTo(1);
});
