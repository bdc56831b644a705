import { checkRules, oneOf, type Rule, wholeNumberBetween } from "../checks/rules.js";
import { checkOptions } from "../engine/pipeline/check-options.js";
import type { RestoreOptions } from "../engine/pipeline/options.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { NODE_HOST } from "../threads/host.js";
import { readMask } from "./mask-file.js";

/** In the order in which queued jobs and records list them. */
const PICTURE_KEYS = [
  "psf",
  "sameBlur",
  "noise",
  "quality",
  "strength",
  "prior",
  "linear",
  "crop",
  "voxel",
  "gain",
  "offset",
  "depth",
  "regions",
  "mask",
  "amount",
  "method",
  "iterations",
] as const;

/** The options that decide the pixels. */
export type PictureOptions = Pick<RestoreOptions, Exclude<(typeof PICTURE_KEYS)[number], "mask">> & {
  /** A file's path, or a picture. */
  mask?: string | object;
};

/** The options on reading and writing. */
export interface FileOptions {
  overwrite?: boolean;
  skipSharp?: boolean;
  outputQuality?: number;
  maxMegapixels?: number;
}

/** What flags and queued jobs share. */
export type JobOptions = PictureOptions & FileOptions & { psf?: string; mask?: string };

export const FILE_RULES: Record<keyof FileOptions, Rule> = {
  overwrite: oneOf(true, false),
  skipSharp: oneOf(true, false),
  outputQuality: wholeNumberBetween(1, 100),
  maxMegapixels: { expected: "a number above 0", holds: (value) => typeof value === "number" && value > 0 },
};

const FILE_KEYS = Object.keys(FILE_RULES) as (keyof FileOptions)[];
export const JOB_KEYS = [...PICTURE_KEYS, ...FILE_KEYS];

function pick<From, Key extends keyof From>(from: From, keys: readonly Key[]): Pick<From, Key> {
  const given = keys.filter((key) => from[key] !== undefined);
  return Object.fromEntries(given.map((key) => [key, from[key]])) as Pick<From, Key>;
}

export const pictureOptions = (from: PictureOptions): PictureOptions => pick(from, PICTURE_KEYS);
export const jobOptions = (from: JobOptions): JobOptions => pick(from, JOB_KEYS);

export function maxPixelsOf({ maxMegapixels }: FileOptions): number | undefined {
  return maxMegapixels && Math.round(maxMegapixels * 1e6);
}

/** Checks a job's options, and loads its PSF. The notices are remarks on the PSF. */
export async function checkJobOptions(
  options: JobOptions,
  run: Pick<RestoreOptions, "threads" | "trace" | "signal"> = {},
): Promise<{ settings: Settings; notices: string[] }> {
  checkRules(FILE_RULES, pick(options, FILE_KEYS));
  const mask = options.mask === undefined ? undefined : await readMask(options.mask, maxPixelsOf(options));
  return checkOptions({ ...pictureOptions(options), mask, ...run }, NODE_HOST);
}
