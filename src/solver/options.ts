import type { Rule } from "../checks/rules.js";

export function numberRule(expected: string, holds: (value: number) => boolean): Rule {
  return { expected, holds: (value) => typeof value === "number" && holds(value) };
}

export const TOLERANCE = numberRule("above 0 and below 1", (value) => value > 0 && value < 1);

export const ITERATION_LIMIT = numberRule(
  "a positive whole number",
  (limit) => (Number.isInteger(limit) || limit === Infinity) && limit > 0,
);
