import type { Fft, Spectrum } from "../../wasm/fft.js";
import type { BlurOperator } from "./operator.js";

/** Convolution as a product with the PSF's `response`. Its cost does not depend on the PSF. */
export function fourierOperator(fft: Fft, response: Spectrum): BlurOperator {
  return {
    apply: (plane, out) => fft.convolve(plane, response, out),
    adjoint: (plane, out) => fft.correlate(plane, response, out),
  };
}
