import { checkRules, numberBetween, oneOf, type Rule, wholeNumberBetween } from "../../checks/rules.js";
import type { RawImage, Region } from "../image.js";
import { maskOf } from "../parts/selection.js";
import { resolveInstrument } from "../psf/instruments.js";
import { resolvePsf } from "../psf/spec.js";
import type { Host } from "./host.js";
import type { RestoreOptions } from "./options.js";
import type { Settings } from "./restore-image.js";

/** Far beyond any use: they catch slips of the hand, and keep the prior's weight within f32. */
const STRENGTH_RANGE = [0.001, 1000] as const;
const MAX_ITERATIONS = 1_000_000;
const MAX_THREADS = 1024;
/** Each has a search and a PSF of its own. */
const MAX_REGIONS = 64;
/** Sizes below this were meant as micrometres. */
const VOXEL_RANGE = [5, 100_000] as const;

function isRegion(value: unknown): boolean {
  const { left, top, width, height } = Object(value) as Region;
  return (
    [left, top, width, height].every(Number.isSafeInteger) && Math.min(left, top, width - 1, height - 1) >= 0
  );
}

function isPicture(value: unknown): boolean {
  const { data, width, height, channels } = Object(value) as RawImage;
  const isSized = [width, height].every(Number.isSafeInteger) && width > 0 && [1, 2, 3, 4].includes(channels);
  return isSized && ArrayBuffer.isView(data) && data.length === width * height * channels;
}

export const OPTION_RULES: Record<keyof RestoreOptions, Rule> = {
  psf: {
    expected: "auto, a model such as disk:4, a file's path or a matrix",
    holds: (value) =>
      typeof value === "string" ? value.trim() !== "" : "data" in Object(value) || "psf" in Object(value),
  },
  noise: {
    expected: "auto, poisson or a sigma of 0 or more",
    holds: (value) =>
      value === "auto" || value === "poisson" || (Number.isFinite(value) && Number(value) >= 0),
  },
  quality: oneOf("fast", "balanced", "best"),
  strength: numberBetween(...STRENGTH_RANGE),
  prior: oneOf("auto", "learned", "classic"),
  linear: oneOf(true, false),
  sameBlur: oneOf(true, false),
  crop: { expected: "a left, top, width and height in whole pixels, at least 1×1", holds: isRegion },
  regions: {
    expected: `a list of up to ${MAX_REGIONS}, each with a left, top, width and height in whole pixels`,
    holds: (value) =>
      Array.isArray(value) && value.length <= MAX_REGIONS && Array.from(value).every(isRegion),
  },
  mask: { expected: "a picture's data, width, height and channels", holds: isPicture },
  amount: numberBetween(0, 1),
  voxel: {
    expected: `an xy and a z in nanometres, from ${VOXEL_RANGE.join(" to ")}`,
    holds: (value) =>
      [Object(value).xy, Object(value).y ?? Object(value).xy, Object(value).z].every(
        numberBetween(...VOXEL_RANGE).holds,
      ),
  },
  gain: { expected: "a number above 0", holds: (value) => Number.isFinite(value) && Number(value) > 0 },
  offset: { expected: "a number", holds: Number.isFinite },
  depth: oneOf(8, 16, "float"),
  method: oneOf("apg", "pg"),
  iterations: wholeNumberBetween(1, MAX_ITERATIONS),
  trace: oneOf(true, false),
  threads: wholeNumberBetween(1, MAX_THREADS),
  onProgress: { expected: "a function", holds: (value) => typeof value === "function" },
  signal: { expected: "an AbortSignal", holds: (value) => "throwIfAborted" in Object(value) },
};

/** Checks the options, settles the threads, and loads the PSF. The notices are remarks on the PSF. */
export async function checkOptions(
  options: RestoreOptions,
  host: Host,
): Promise<{ settings: Settings; notices: string[] }> {
  const { psf, mask, threads = host.cores(), ...plain } = checkRules(OPTION_RULES, options);
  const rest = { ...plain, ...(mask && { mask: maskOf(mask, "the mask") }) };
  const named = typeof psf === "string" && (await resolveInstrument(psf, host.loadPsf));
  if (named)
    return {
      settings: { ...rest, host, threads, blur: "auto", instrument: named.instrument },
      notices: named.notices,
    };
  const { blur, notices } = await resolvePsf(psf, host.loadPsf);
  return { settings: { ...rest, host, threads, blur }, notices };
}
