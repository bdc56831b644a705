import type { Psf } from "../../psf/psf.js";
import type { Fft, Spectrum } from "../../wasm/fft.js";
import { directOperator } from "./direct.js";
import { fourierOperator } from "./fourier.js";
import type { BlurOperator } from "./operator.js";

/** The fastest operator for this PSF. */
export function blurOperator(psf: Psf, fft: Fft, response: Spectrum): BlurOperator {
  return directOperator(psf, fft) ?? fourierOperator(fft, response);
}
