import type { RawImage } from "../image.js";
import type { Blur, BlurFamily } from "../psf/psf.js";
import type { Outcome, RestoreOptions } from "./options.js";

/** The options once they are checked and the PSF is loaded. */
export interface Settings extends Omit<RestoreOptions, "psf"> {
  blur: Blur | BlurFamily | "auto";
}

/** Restores one page. */
export async function restoreImage(
  image: RawImage,
  settings: Settings,
): Promise<Outcome & { image: RawImage }> {
  const blur = typeof settings.blur === "string" ? null : settings.blur;
  return {
    image,
    status: "unchanged",
    blur,
    noise: null,
    iterations: 0,
    stopReason: null,
    trace: [],
    notices: [],
  };
}
