import { expect, test } from "vitest";
import { ResidualMeter } from "../../src/lp/residuals.js";
import { atLeast, programOf } from "./programs.js";

// Least 2a + 3b with a + b ≥ 4 and a + 3b ≥ 6: 9, at x = (3, 1) and y = (1.5, 0.5).
const diet = programOf({ costs: [2, 3], rows: [atLeast([1, 1], 4), atLeast([1, 3], 6)] });

test.each([
  ["the optimum", [3, 1], [1.5, 0.5], { primal: 0, dual: 0, gap: 0 }],
  ["a feasible pair", [4, 1], [1, 0], { primal: 0, dual: 0, gap: (11 - 4) / 12 }],
  ["the first row short by 2", [0, 2], [1.5, 0.5], { primal: 2 / 5, dual: 0, gap: 3 / 7 }],
  ["a reduced cost of −1", [3, 1], [3, 0], { primal: 0, dual: 1 / 3, gap: 3 / 10 }],
  // Both objectives are 6, while the violation of 2 is worth 2 × 1.5.
  ["objectives that agree by chance", [0, 2], [1.5, 0], { primal: 2 / 5, dual: 0, gap: 3 / 7 }],
])("residuals of %s", (_, x, y, expected) => {
  expect(new ResidualMeter(diet).measure({ x, y }).residuals).toEqual(expected);
});
