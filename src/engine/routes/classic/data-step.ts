// Unobserved samples are unknowns, as in Almeida and Figueiredo, "Deconvolving images with unknown boundaries using
// the alternating direction method of multipliers", IEEE TIP, 2013.

import type { Observation } from "../../analysis/read-planes.js";
import { CHROMA_LIFT } from "../../problem/fidelity/opponent.js";
import { Plane } from "../../wasm/memory.js";
import {
  blend,
  dot,
  fromOpponent,
  gaussianMisfit,
  markFree,
  multiply,
  toOpponent,
} from "../../wasm/pointwise.js";
import type { Workspace } from "../picture/workspace.js";

/** Moves the stack `x` to the minimiser of misfit + Σ coupling · ‖move‖², with a coupling for each plane. */
export type DataStep = (x: Plane, couplings: number[], refinements: number) => void;

/**
 * The step has a closed form in the Fourier domain once the residual is known everywhere. Where nothing is observed
 * (the rim, holes, clipped lights) the residual is free, and a jump to zero there would ring across the picture.
 * So `refinements` steps of conjugate gradients first choose the free samples that cost the least move.
 */
export function dataStep({ values, weights, colours }: Observation, { blur }: Workspace): DataStep {
  const residual = new Plane(values.width, values.height);
  // Most tiles of a large picture are never refined.
  let spare: Plane[] | undefined;

  function costSlope(of: Plane, free: Plane, couplings: number[], out: Plane): void {
    for (const [i, plane] of of.layers(colours).entries()) {
      const layer = out.layers(colours)[i];
      blur.whiten(plane, couplings[i], layer);
      if (i > 0) blend(couplings[i] / couplings[0], layer, 0, layer, layer);
    }
    if (colours === 3) fromOpponent(out, 0);
    multiply(out, free, out);
    if (colours === 3) toOpponent(out, 0);
  }

  function chooseFreeSamples(
    [free, slope, direction, bent]: Plane[],
    couplings: number[],
    refinements: number,
  ): void {
    costSlope(residual, free, couplings, slope);
    direction.copyFrom(slope);
    let squared = dot(slope, slope);
    for (let left = refinements; left > 0; left--) {
      costSlope(direction, free, couplings, bent);
      const length = squared / dot(direction, bent);
      if (!(length > 0 && length < Infinity)) return;
      blend(1, residual, -length, direction, residual);
      if (left === 1) return;
      blend(1, slope, -length, bent, slope);
      const before = squared;
      squared = dot(slope, slope);
      blend(1, slope, squared / before, direction, direction);
    }
  }

  return (x, couplings, refinements) => {
    const residuals = residual.layers(colours);
    for (const [i, plane] of x.layers(colours).entries()) blur.apply(plane, residuals[i]);
    if (colours === 3) fromOpponent(residual, CHROMA_LIFT);
    if (refinements > 0) {
      spare ??= Array.from({ length: 4 }, () => new Plane(values.width, values.height));
      markFree(residual, values, weights, spare[0]);
    }
    gaussianMisfit(residual, values, weights);
    if (colours === 3) toOpponent(residual, 0);
    if (spare && refinements > 0) chooseFreeSamples(spare, couplings, refinements);
    for (const [i, plane] of residuals.entries()) blur.invert(plane, couplings[i], plane);
    blend(1, x, -1, residual, x);
  };
}
