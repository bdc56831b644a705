import { oneOf } from "../checks/rules.js";
import { OPTION_RULES } from "../engine/pipeline/check-options.js";

/** The options of `estimateBlur` that Node and the browser share. */
export const ESTIMATE_RULES = {
  family: oneOf("gaussian", "disk", "motion", "shake", "defocus"),
  linear: OPTION_RULES.linear,
  signal: OPTION_RULES.signal,
};
