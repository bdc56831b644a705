import type { Plane } from "../../wasm/memory.js";

/** A and Aᵀ. They are exact wherever the PSF fits inside the plane. An output may be its input. */
export interface BlurOperator {
  apply(plane: Plane, out: Plane): void;
  adjoint(plane: Plane, out: Plane): void;
}
