import { findBlur } from "../engine/estimate/find-blur.js";
import { checkRules, oneOf } from "../engine/rules.js";
import { loadInput } from "./input.js";
import type { BlurEstimate, EstimateOptions, ImageInput } from "./types.js";

const RULES = { family: oneOf("gaussian", "disk", "motion", "shake", "defocus"), linear: oneOf(true, false) };

/** Finds the blur of a picture's first page, and restores nothing. */
export async function estimateBlur(input: ImageInput, options: EstimateOptions = {}): Promise<BlurEstimate> {
  const checked = checkRules(RULES, options);
  const { pages, picture } = await loadInput(input);
  const { blur, notices } = findBlur(pages[0], checked);
  return { blur, notices: [...(picture?.notices ?? []), ...notices] };
}
