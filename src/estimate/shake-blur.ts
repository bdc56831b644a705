import { type Blur, normalisedPsf } from "../psf/psf.js";
import { trimZeros } from "../psf/trim.js";
import type { Luminance } from "./luminance.js";
import { estimateShake } from "./shake/estimate-shake.js";

/** The free-form fit, in the form that a saved PSF is read back in. Null if there is none, or it is one point. */
export function shakeBlur(luminance: Luminance): { blur: Blur; doubtful: boolean } | null {
  const estimate = estimateShake(luminance);
  if (!estimate) return null;
  const psf = trimZeros(normalisedPsf(estimate.psf.width, estimate.psf.height, estimate.psf.data));
  if (psf.data.length === 1) return null;
  return {
    blur: { description: `shake ${psf.width}×${psf.height}`, psf },
    doubtful: "doubtful" in estimate && estimate.doubtful === true,
  };
}
