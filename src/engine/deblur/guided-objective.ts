import type { Objective } from "../../solver/problem.js";
import type { CentredPrior } from "../problem/prior/centred.js";
import { squareRoot } from "../wasm/curves.js";
import type { Plane } from "../wasm/memory.js";
import { addProduct, blend, centredQuadratic, dot, multiply } from "../wasm/pointwise.js";
import type { TileBlur } from "./workspace.js";

/**
 * The fidelity's filter is F = (|K|² + this)^−½. A camera's errors are largest where the PSF passes most, and evening
 * them out lets few steps reach the frequencies that the blur has weakened. The guide is trained for this value.
 */
const WHITENING = 0.06;

/**
 * Makes f(x) = ½ ‖F (K d − residual)‖² + prior(d) + floor, in the change d = x − centre. Where the blur varies,
 * the first term is summed over its PSFs, each within a window that is the root of its share. That term's curvature is
 * under 1, so with a step of 1 / (1 + the prior's curvature) for each unknown the Lipschitz constant is 1.
 */
export function guidedObjectives({
  fft,
  blur,
}: TileBlur): (centre: Plane, residual: Plane, prior: CentredPrior, floor: number) => Objective<Plane> {
  const parts = blur.parts.map(({ response, shares }) => {
    const passed = fft.allocateSpectrum();
    fft.divide(response, response, WHITENING, passed);
    const window = shares && fft.allocatePlane();
    if (shares && window) squareRoot(shares, window);
    return { response, passed, window };
  });
  const [change, piece] = [fft.allocatePlane(), fft.allocatePlane()];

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

  return (centre, residual, prior, floor) => {
    const pull = fft.allocatePlane();
    blur.whiten(residual, WHITENING, pull);
    const atCentre = floor + dot(residual, pull) / 2;
    sumOverParts(residual, ({ response }, from, to) => fft.invert(from, response, WHITENING, to), pull);
    return {
      lipschitz: 1,
      valueAndGradient(x, gradient) {
        blend(1, x, -1, centre, change);
        sumOverParts(change, ({ passed }, from, to) => fft.convolve(from, passed, to), gradient);
        return (
          atCentre + centredQuadratic(change, pull, prior.weights, gradient) + prior.addRest(change, gradient)
        );
      },
    };
  };
}
