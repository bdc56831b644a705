import { squareRoot } from "../../wasm/curves.js";
import type { Fft } from "../../wasm/fft.js";
import type { Plane } from "../../wasm/memory.js";
import { centredQuadratic, dot, multiply } from "../../wasm/pointwise.js";
import { type BlurOperator, sumOverParts } from "../operator/operator.js";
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
  const parts = blur.parts.map((part) => {
    const [passed, window] = [part.fft.allocateSpectrum(), part.shares && part.fft.allocatePlane()];
    part.fft.divide(part.response, part.response, WHITENING, passed);
    if (part.shares && window) squareRoot(part.shares, window);
    return { ...part, passed, window };
  });

  function filtered(
    plane: Plane,
    filter: (part: (typeof parts)[0], from: Plane, to: Plane) => void,
    out: Plane,
  ): void {
    if (parts.length === 1) filter(parts[0], plane, out);
    else
      sumOverParts(parts, plane, out, (part, piece) => {
        multiply(piece, part.window as Plane, piece);
        filter(part, piece, piece);
        multiply(piece, part.window as Plane, piece);
      });
  }

  return (residual, weights) => {
    const pull = fft.allocatePlane();
    blur.whiten(residual, WHITENING, pull);
    const atCentre = dot(residual, pull) / 2;
    filtered(residual, ({ fft: own, response }, from, to) => own.invert(from, response, WHITENING, to), pull);
    return (change, gradient) => {
      filtered(change, ({ fft: own, passed }, from, to) => own.convolve(from, passed, to), gradient);
      return atCentre + centredQuadratic(change, pull, weights, gradient);
    };
  };
}
