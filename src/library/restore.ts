import { checkOptions } from "../engine/pipeline/check-options.js";
import type { RestoreOptions } from "../engine/pipeline/options.js";
import { restorePages } from "../engine/pipeline/restore-pages.js";
import { originOf } from "../io/index.js";
import { loadInput } from "./input.js";
import { resultOf } from "./result.js";
import type { ImageInput, RestoreResult } from "./types.js";

/** Deblurs a picture. With no options it finds the blur and the noise, and leaves a sharp picture as it is. */
export async function restore(input: ImageInput, options: RestoreOptions = {}): Promise<RestoreResult> {
  const { settings, notices } = await checkOptions(options);
  settings.signal?.throwIfAborted();
  const loaded = await loadInput(input);
  const origin = loaded.picture && originOf(loaded.picture);
  return resultOf(loaded, await restorePages(loaded.pages, settings, origin), notices, settings);
}
