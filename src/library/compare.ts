import { checkRules } from "../checks/rules.js";
import { COMPARE_RULES, type CompareResult } from "../compare/options.js";
import { OPTION_RULES } from "../engine/pipeline/check-options.js";
import { abortable } from "./abort.js";
import { call, takeTurn } from "./call.js";
import { sourceOf } from "./input.js";
import type { CompareOptions, ImageInput, RestoreResult } from "./types.js";

const RULES = { ...COMPARE_RULES, signal: OPTION_RULES.signal };

/** Compares two pictures at full depth, as `restore compare` does. A difference is a result, not an error. */
export async function compare(
  expected: ImageInput | RestoreResult,
  actual: ImageInput | RestoreResult,
  given: CompareOptions = {},
): Promise<CompareResult> {
  const { signal, ...options } = checkRules(RULES, given);
  return abortable(signal, async (stop) => {
    const sources = await Promise.all(
      [expected, actual].map((side) => sourceOf(side, { signal: stop.signal })),
    );
    await takeTurn(sources, {}, stop.signal);
    return call("compare", { sources, options }, stop);
  });
}
