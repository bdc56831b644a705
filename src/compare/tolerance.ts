import { numberBetween, oneOf, type Rule } from "../checks/rules.js";
import type { Region } from "../engine/image.js";
import { OPTION_RULES } from "../engine/pipeline/check-options.js";

/** How far two pictures may differ and still count as the same. By default, not at all. */
export interface Tolerance {
  /** How far any channel of a pixel may move before the pixel differs, from 0 (the default) to 1 (black to white). */
  threshold?: number;
  /** How many pixels may differ: a count, or a share such as "0.5%". Default 0, or any number if `minPsnr` is set. */
  maxDiff?: number | `${number}%`;
  /** The lowest PSNR that passes, in dB. */
  minPsnr?: number;
  /** Parts of the picture that are left out of the verdict and of every figure. */
  ignore?: Region[];
  /** Lets pixels differ that only smooth a hard edge, as those round text do from one renderer to another. */
  allowAntialiasing?: boolean;
}

const PERCENTAGE = /^(\d+\.?\d*|\.\d+)%$/;

export const TOLERANCE_RULES: Record<keyof Tolerance, Rule> = {
  threshold: numberBetween(0, 1),
  maxDiff: {
    expected: "a whole number of pixels, or a percentage such as 0.5%",
    holds: (value) =>
      typeof value === "string"
        ? PERCENTAGE.test(value) && Number.parseFloat(value) <= 100
        : Number.isInteger(value) && Number(value) >= 0,
  },
  minPsnr: {
    expected: "a number of decibels, 0 or more",
    holds: (value) => typeof value === "number" && value >= 0,
  },
  ignore: {
    expected: `a list of regions, each ${OPTION_RULES.crop.expected}`,
    holds: (value) => Array.isArray(value) && value.every(OPTION_RULES.crop.holds),
  },
  allowAntialiasing: oneOf(true, false),
};

export function allowedPixels({ maxDiff, minPsnr }: Tolerance, totalPixels: number): number {
  if (maxDiff === undefined) return minPsnr === undefined ? 0 : Infinity;
  if (typeof maxDiff === "number") return maxDiff;
  // Rounded first, since 0.57% of 10,000 comes to 56.99999999999999.
  return Math.floor(Number(((Number.parseFloat(maxDiff) * totalPixels) / 100).toFixed(6)));
}
