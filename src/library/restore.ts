import { checkRules, type Rule } from "../checks/rules.js";
import { OPTION_RULES } from "../engine/pipeline/check-options.js";
import { FILE_RULES } from "../jobs/options.js";
import { abortable } from "./abort.js";
import { call, takeTurn } from "./call.js";
import { fileOf, sourceOf } from "./input.js";
import { resultOf } from "./result.js";
import type { ImageInput, RestoreOptions, RestoreResult } from "./types.js";

const MASK_RULE: Rule = {
  expected: "a path, a Buffer or raw samples, a stream or a Blob",
  holds: (value) => Boolean(value) && ["string", "object"].includes(typeof value),
};
const RULES = { ...OPTION_RULES, mask: MASK_RULE, maxMegapixels: FILE_RULES.maxMegapixels };

/** Deblurs a picture. With no options it finds the blur and the noise, and leaves a sharp picture as it is. */
export async function restore(input: ImageInput, given: RestoreOptions = {}): Promise<RestoreResult> {
  const { signal, onProgress, mask: painted, ...options } = checkRules(RULES, given);
  const file = fileOf(input);
  return abortable(signal, async (stop) => {
    const reading = { ...options, signal: stop.signal };
    // Together, since a stream that fails before it has a reader would end the process.
    const [source, mask] = await Promise.all([
      sourceOf(input, reading),
      painted && sourceOf(painted, reading),
    ]);
    await takeTurn([source], options, stop.signal);
    return resultOf(await call("restore", { source, mask, options }, stop, onProgress), file);
  });
}
