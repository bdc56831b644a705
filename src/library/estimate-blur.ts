import { checkRules } from "../checks/rules.js";
import { FILE_RULES } from "../jobs/options.js";
import { abortable } from "./abort.js";
import { call, takeTurn } from "./call.js";
import { ESTIMATE_RULES } from "./estimate-rules.js";
import { sourceOf } from "./input.js";
import type { BlurEstimate, EstimateOptions, ImageInput } from "./types.js";

const RULES = { ...ESTIMATE_RULES, maxMegapixels: FILE_RULES.maxMegapixels };

/** Finds the blur of a picture's first page, and restores nothing. */
export async function estimateBlur(input: ImageInput, given: EstimateOptions = {}): Promise<BlurEstimate> {
  const { signal, ...options } = checkRules(RULES, given);
  return abortable(signal, async (stop) => {
    const source = await sourceOf(input, { ...options, signal: stop.signal });
    await takeTurn([source], options, stop.signal);
    return call("estimateBlur", { source, options }, stop);
  });
}
