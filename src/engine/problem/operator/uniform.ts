import type { Psf } from "../../psf/psf.js";
import { reducePsf } from "../../psf/reduction.js";
import type { Fft } from "../../wasm/fft.js";
import { directOperator } from "./direct.js";
import type { BlurOperator } from "./operator.js";

/** One PSF everywhere, as a product of spectra. It wraps round the plane's edges. */
export function periodicOperator(psf: Psf, fft: Fft): BlurOperator {
  const response = fft.response(psf);
  return {
    apply: (plane, out) => fft.convolve(plane, response, out),
    adjoint: (plane, out) => fft.correlate(plane, response, out),
    invert: (plane, weight, out) => fft.invert(plane, response, weight, out),
    whiten: (plane, weight, out) => fft.whiten(plane, response, weight, out),
    halved: () => periodicOperator(reducePsf(psf, 2), fft.halved()),
    // The PSF is non-negative and sums to 1.
    squaredNorm: 1,
    parts: [{ fft, corner: [0, 0], response }],
  };
}

/** The same, but tap by tap where that is faster. */
export const uniformOperator = (psf: Psf, fft: Fft): BlurOperator => ({
  ...periodicOperator(psf, fft),
  ...directOperator(psf, fft),
});
