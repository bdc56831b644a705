import { OPTION_RULES } from "../engine/pipeline/check-options.js";
import { checkRules, oneOf } from "../engine/rules.js";
import { FILE_RULES } from "../jobs/options.js";
import { abortable } from "./abort.js";
import { call, takeTurn } from "./call.js";
import { sourceOf } from "./input.js";
import type { BlurEstimate, EstimateOptions, ImageInput } from "./types.js";

const RULES = {
  family: oneOf("gaussian", "disk", "motion", "shake", "defocus"),
  linear: OPTION_RULES.linear,
  maxMegapixels: FILE_RULES.maxMegapixels,
  signal: OPTION_RULES.signal,
};

/** Finds the blur of a picture's first page, and restores nothing. */
export async function estimateBlur(input: ImageInput, given: EstimateOptions = {}): Promise<BlurEstimate> {
  const { signal, ...options } = checkRules(RULES, given);
  return abortable(signal, async (stop) => {
    const source = await sourceOf(input, { ...options, signal: stop.signal });
    await takeTurn([source], options, stop.signal);
    return call("estimateBlur", { source, options }, stop);
  });
}
