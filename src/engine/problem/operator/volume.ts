import type { Volume } from "../../volume/volume.js";
import type { Plane } from "../../wasm/memory.js";
import { type Domain, volumeFilter } from "../../wasm/volume.js";
import type { Operator } from "./operator.js";

/** Convolution in three dimensions, from all planes of a domain to the observed ones, which come first in the output. */
export function volumeOperator(psf: Volume, domain: Domain): Operator {
  const { depth, margin } = domain;
  const filter = volumeFilter(psf, domain);
  const observed = (stack: Plane) => stack.layers(depth).slice(0, depth - 2 * margin);
  return {
    apply: (x, out) => filter(x.layers(depth), observed(out), false),
    adjoint: (samples, out) => filter(observed(samples), out.layers(depth), true),
  };
}
