import { oneOf, type Rule } from "../checks/rules.js";
import { TOLERANCE_RULES, type Tolerance } from "./tolerance.js";

export interface CompareOptions extends Tolerance {
  /** The path of a picture to write, with the differing pixels in red. */
  diff?: string;
  /** Lets `diff` replace a file that is not an earlier, unedited diff. */
  overwrite?: boolean;
  /** Accepts a different or new picture: writes it to `expected`, which must be a path. */
  update?: boolean;
}

export const COMPARE_RULES: Record<keyof CompareOptions, Rule> = {
  ...TOLERANCE_RULES,
  diff: { expected: "a file's path", holds: (value) => typeof value === "string" && value !== "" },
  overwrite: oneOf(true, false),
  update: oneOf(true, false),
};

/** Over all pages together, outside the ignored regions. */
export interface Figures {
  differentPixels: number;
  totalPixels: number;
  /** In dB. Infinity for equal pictures, which JSON turns into null. */
  psnr: number;
  ssim: number;
}

/** `missing`: there is no actual file. `extra`: there is no expected one. */
export type CompareStatus = "same" | "different" | "missing" | "extra" | "updated";

/** The figures are null where there is nothing to measure, as when the sizes differ. */
export interface CompareResult extends Record<keyof Figures, number | null> {
  /** The actual file's name, or else the expected one's. */
  name: string | null;
  /** Paths, for pictures that were given as paths. */
  expected: string | null;
  actual: string | null;
  status: CompareStatus;
  /** One line on what differs. */
  message: string;
  /** The diff picture, if one was written. */
  diff: string | null;
}
