import type { Plane } from "../../wasm/memory.js";
import type { Windows } from "../../wasm/windows.js";
import type { Layer } from "./layer.js";

/** A smooth convex penalty on one plane. */
export interface Prior {
  /** Returns the value at `plane`, and adds the gradient to `gradient`. */
  evaluate(plane: Plane, gradient: Plane): number;
  /** A bound on the Hessian's largest eigenvalue. */
  readonly curvature: number;
}

/** The guide is an earlier estimate of the plane. It is read once, so the prior stays convex. */
export type PriorMaker = (windows: Windows, guide: Plane, layer: Layer) => Prior;
