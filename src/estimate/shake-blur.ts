import { type Blur, normalisedPsf } from "../psf/psf.js";
import { trimZeros } from "../psf/trim.js";
import type { Luminance } from "./luminance.js";
import { estimateShake } from "./shake/estimate-shake.js";
import { explain } from "./spectral/evidence.js";
import type { View } from "./spectral/view.js";

/** The free-form fit that leaves the least ripples in `views`, as a saved PSF is read back. Null if it is one point. */
export function shakeBlur(luminance: Luminance, views: View[]): Blur | null {
  const { width, height, data } = estimateShake(luminance, (psf) => explain(views, psf).ripples);
  const psf = trimZeros(normalisedPsf(width, height, data));
  return psf.data.length === 1 ? null : { description: `shake ${psf.width}×${psf.height}`, psf };
}
