import { Plane, scoped } from "../wasm/memory.js";
import { blend, raiseTo } from "../wasm/pointwise.js";
import type { Fidelity } from "./fidelity.js";
import { type Layer, noisiness, perBand, type Workspace } from "./layer.js";

export const START = {
  first: 0.195,
  last: 0.028,
  noisePower: 0.31,
  bandSlope: 1.15,
  coupling: 2.86,
  momentum: 0.46,
  parentShare: 0.03,
  lumaShare: 0.01,
  opening: 1,
  leastCoupling: 1e-4,
  chromaFirst: 0.1,
  shortening: 0.5,
  slope: 0,
};

/**
 * Improves the stack `x` in place by rounds of splitting: a least-squares step that is closed-form in the Fourier
 * domain, then a shrinking of each window's DCT, under a falling threshold. The result is the solver's start and
 * its prior's guide.
 */
export function improveStart(
  x: Plane,
  layers: Layer[],
  misfit: Fidelity,
  { blur, fft, response, windows }: Workspace,
  rounds: number,
): void {
  scoped(() => {
    const step = new Plane(x.width, x.height);
    const previous = new Plane(x.width, x.height);
    const planes = x.layers(layers.length);
    const steps = step.layers(layers.length);
    for (let round = 0; round < rounds; round++) {
      for (const [i, plane] of planes.entries()) blur.apply(plane, steps[i]);
      misfit.evaluate(step);
      for (const [i, layer] of layers.entries()) {
        const { luma, precisions, sigma } = layer;
        const threshold = thresholdAt(round, rounds, layer);
        const shift = (threshold / (0.05 * layer.contrast)) ** START.slope;
        const coupling =
          START.coupling * shift * (sigma / threshold) ** 2 * (round === 0 ? START.opening : 1);
        fft.invert(steps[i], response, Math.max(coupling, START.leastCoupling), steps[i]);
        blend(1, planes[i], -1, steps[i], planes[i]);
        const context = {
          precisions,
          companion: luma ?? planes[i],
          share: luma ? START.lumaShare : 0,
          parentShare: START.parentShare,
        };
        windows.shrink(
          planes[i],
          perBand((frequency) => threshold ** 2 * frequency ** START.bandSlope),
          context,
        );
      }
      raiseTo(0, x);
      if (round === rounds - 1) break;
      step.copyFrom(x);
      if (round > 0) blend(1 + START.momentum, x, -START.momentum, previous, x);
      previous.copyFrom(step);
    }
  });
}

function thresholdAt(round: number, rounds: number, layer: Layer): number {
  const fall =
    ((layer.luma ? START.chromaFirst : START.first) / START.last) **
    (Math.min(1, rounds / 8) ** START.shortening);
  const ahead = rounds === 1 ? 0 : 1 - round / (rounds - 1);
  return layer.contrast * noisiness(layer) ** START.noisePower * START.last * fall ** ahead;
}
