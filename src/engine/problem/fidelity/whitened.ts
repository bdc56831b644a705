import { squareRoot } from "../../wasm/curves.js";
import type { Fft } from "../../wasm/fft.js";
import type { Plane } from "../../wasm/memory.js";
import { addProduct, centredQuadratic, dot, multiply } from "../../wasm/pointwise.js";
import type { BlurOperator } from "../operator/operator.js";
import type { Misfit } from "../problem.js";

/**
 * The fidelity's filter is F = (|K|² + this)^−½. A camera's errors are largest where the PSF passes most, and evening
 * them out lets few steps reach the frequencies that the blur has weakened. The guide is trained for this value.
 */
const WHITENING = 0.06;

/**
 * Makes ½ ‖F (K d − residual)‖² + ½ Σ weights · d², in the change d from a centre. The operator and the fidelity are
 * fused, since one filter then does for both K and Kᵀ. Where the blur varies, the first term is summed over its PSFs,
 * each within a window that is the root of its share. That term's curvature is under 1.
 */
export function whitenedMisfits(blur: BlurOperator, fft: Fft): (residual: Plane, weights: Plane) => Misfit {
  const parts = blur.parts.map(({ response, shares }) => {
    const passed = fft.allocateSpectrum();
    fft.divide(response, response, WHITENING, passed);
    const window = shares && fft.allocatePlane();
    if (shares && window) squareRoot(shares, window);
    return { response, passed, window };
  });
  const piece = fft.allocatePlane();

  function sumOverParts(
    plane: Plane,
    filter: (part: (typeof parts)[0], from: Plane, to: Plane) => void,
    out: Plane,
  ) {
    if (parts.length > 1) out.samples.fill(0);
    for (const part of parts) {
      if (!part.window) return filter(part, plane, out);
      multiply(plane, part.window, piece);
      filter(part, piece, piece);
      addProduct(part.window, piece, out);
    }
  }

  return (residual, weights) => {
    const pull = fft.allocatePlane();
    blur.whiten(residual, WHITENING, pull);
    const atCentre = dot(residual, pull) / 2;
    sumOverParts(residual, ({ response }, from, to) => fft.invert(from, response, WHITENING, to), pull);
    return (change, gradient) => {
      sumOverParts(change, ({ passed }, from, to) => fft.convolve(from, passed, to), gradient);
      return atCentre + centredQuadratic(change, pull, weights, gradient);
    };
  };
}
