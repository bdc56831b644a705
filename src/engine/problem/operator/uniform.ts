import type { Psf } from "../../psf/psf.js";
import type { Fft } from "../../wasm/fft.js";
import { directOperator } from "./direct.js";
import type { BlurOperator } from "./operator.js";

/** One PSF everywhere: tap by tap where that is faster, else as a product of spectra. */
export function uniformOperator(psf: Psf, fft: Fft): BlurOperator {
  const response = fft.response(psf);
  return {
    apply: (plane, out) => fft.convolve(plane, response, out),
    adjoint: (plane, out) => fft.correlate(plane, response, out),
    ...directOperator(psf, fft),
    invert: (plane, weight, out) => fft.invert(plane, response, weight, out),
    whiten: (plane, weight, out) => fft.whiten(plane, response, weight, out),
    // The PSF is non-negative and sums to 1.
    squaredNorm: 1,
    parts: [{ response }],
  };
}
