import type { Plane } from "../../wasm/memory.js";

/** A convex measure of how far the blurred estimate is from what was observed. */
export interface Fidelity {
  /** Returns the value at `blurred`, and replaces `blurred` with the gradient. */
  evaluate(blurred: Plane): number;
  /** A bound on the second derivative. */
  readonly curvature: number;
}
