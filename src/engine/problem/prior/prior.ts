import type { Plane } from "../../wasm/memory.js";
import type { Windows } from "../../wasm/windows.js";
import type { Layer } from "./layer.js";

/** A smooth convex term of f. */
export interface Penalty {
  /** Returns the value at `x`, and adds the gradient to `gradient`. */
  evaluate(x: Plane, gradient: Plane): number;
}

/** A penalty that bends no more anywhere than a known amount. */
export interface Prior extends Penalty {
  /** A bound on the Hessian's largest eigenvalue. */
  readonly curvature: number;
}

/** The pilot is an earlier estimate of the plane. It is read once, so the prior stays convex. */
export type PriorMaker = (windows: Windows, pilot: Plane, layer: Layer) => Prior;

/** A penalty for each layer of a stack. */
export function onLayers(penalties: Penalty[]): Penalty[] {
  const count = penalties.length;
  return penalties.map((penalty, i) => ({
    evaluate: (x, gradient) => penalty.evaluate(x.layers(count)[i], gradient.layers(count)[i]),
  }));
}
