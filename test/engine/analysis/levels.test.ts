import { expect, it } from "vitest";
import { fromLight, toLight } from "../../../src/engine/analysis/levels.js";

it("is plain sRGB with no contrast", () => {
  expect(toLight(0.5, 0)).toBeCloseTo(0.21404, 5);
});

it("undoes an S-curve that keeps black, the middle and white", () => {
  // A swing of −½ under a contrast of 3 becomes −½ √(4 / 1.75).
  expect(toLight((1 - Math.sqrt(4 / 7)) / 2, 3)).toBeCloseTo(toLight(0.25, 0), 12);
  for (const stored of [0, 0.5, 1]) expect(toLight(stored, 0.3)).toBe(toLight(stored, 0));
});

it("gives each level back, and light past white too", () => {
  for (let level = 0; level < 400; level++)
    expect(255 * fromLight(toLight(level / 255, 0.3), 0.3)).toBeCloseTo(level, 4);
});
