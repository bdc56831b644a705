// Bindings of assembly/samples/gaps.ts.
import { callKernel } from "./call.js";
import { Plane, scoped } from "./memory.js";

/**
 * Gives samples of weight 0 a first guess: straight lines between their observed neighbours, level past the last. Along
 * a slanting edge a row's neighbours may be far off where a column's are close, so each counts by its nearness.
 */
export function fillUnobserved(plane: Plane, known: Plane): void {
  const { width, height } = plane;
  scoped(() => {
    const nearness = new Plane(width, height);
    nearness.copyFrom(known);
    callKernel("bridgeGaps", plane, known, nearness, width, 4, height, 4 * width);
    callKernel("bridgeGaps", plane, known, nearness, height, 4 * width, width, 4);
    // What has nothing observed in its row or its column follows the guesses so far.
    callKernel("bridgeGaps", plane, nearness, nearness, width, 4, height, 4 * width);
  });
}

/** Gives samples of weight 0 the `filler`. */
export function fillHoles(plane: Plane, weights: Plane, filler: number): void {
  callKernel("fillHoles", plane, weights, filler, plane.length);
}

/** Writes NaN over each sample within `flank` of one that is `clipped`. */
export function blankFlanks(plane: Plane, clipped: Plane, flank: number): void {
  callKernel("blankFlanks", plane, clipped, plane.width, plane.height, flank);
}
