import type { Spectrum } from "../../wasm/fft.js";
import type { Plane } from "../../wasm/memory.js";

/** A and Aᵀ. An output may be its input. A blur is exact wherever its PSF fits inside the plane. */
export interface Operator {
  apply(plane: Plane, out: Plane): void;
  adjoint(plane: Plane, out: Plane): void;
}

/** One PSF of a blur, and its share at each pixel. A uniform blur has one, with no shares. */
export interface BlurPart {
  response: Spectrum;
  shares?: Plane;
}

export interface BlurOperator extends Operator {
  /** The Wiener filter Aᵀ(AAᵀ + weight)⁻¹; where the blur varies, that of the PSF at each pixel. */
  invert(plane: Plane, weight: number, out: Plane): void;
  /** (AAᵀ + weight)⁻¹, likewise. It is symmetric and positive. */
  whiten(plane: Plane, weight: number, out: Plane): void;
  /** The blur between the means of 2×2 pixels. The planes' sides are multiples of 16. */
  halved(): BlurOperator;
  /** A bound on ‖A‖². */
  readonly squaredNorm: number;
  /** The share of each pixel that is not blurred at all, if any is. */
  readonly unblurred?: Plane;
  readonly parts: readonly BlurPart[];
}

/** The same operator on each of a stack's `count` layers. */
export function eachLayer(operator: Operator, count: number): Operator {
  const layered = (way: keyof Operator) => (stack: Plane, out: Plane) => {
    for (const [i, plane] of stack.layers(count).entries()) operator[way](plane, out.layers(count)[i]);
  };
  return { apply: layered("apply"), adjoint: layered("adjoint") };
}
