// Quadratics in the change from the network's guide. The network says how firmly to hold each pixel to it.
import { kneeOf, toTones } from "../../wasm/curves.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { affine, blend } from "../../wasm/pointwise.js";
import { TapFilter } from "../../wasm/taps.js";
import { Windows } from "../../wasm/windows.js";
import { perBand } from "./layer.js";
import type { Penalty } from "./prior.js";

export interface CentredPrior {
  /** Those of the term ½ Σ weight · change². */
  weights: Plane;
  /** Any further terms. */
  rest: Penalty[];
  /** A diagonal that bounds the whole prior's curvature. */
  curvatures: Plane;
}

/** Fitted for PSNR on camera shots, under true PSFs and found ones. */
const BANDED = {
  /** The shares of the network's weight that hold each pixel, and each band in which the guide is empty. */
  pixel: 0.4,
  band: 2,
  /** A band's weight halves where the guide's coefficient is this many times the noise, over the root of the network's weight. */
  halving: 1.5,
  /** The share of a lower frequency's energy that counts at the next. */
  parentShare: 0.03,
};

/** The mean over the 16 windows that cover a pixel, each of which reads its weight one pixel in from its corner. */
const COVERING = {
  width: 5,
  height: 5,
  data: Array.from({ length: 25 }, (_, at) => (at > 4 && at % 5 > 0 ? 1 / 16 : 0)),
};

export function pixelPrior(weights: Plane): CentredPrior {
  return { weights, rest: [], curvatures: weights };
}

/**
 * A guide errs most in the bands of the sliding DCT where it has detail: across an edge, and not along it. So the change
 * is held loosely there, and firmly in the others, which would take only noise. `luma` is √3 times the guide's grey.
 */
export function bandedPrior(luma: Plane, firmness: Plane, noise: number, isLight: boolean): CentredPrior {
  const { width, height } = luma;
  const windows = new Windows(width, height);
  const [bandWeights, weights, curvatures] = [
    windows.allocateWeights(),
    new Plane(width, height),
    new Plane(width, height),
  ];
  scoped(() => {
    const tones = new Plane(width, height);
    affine(1 / Math.sqrt(3), luma, 0, tones);
    toTones(tones, kneeOf(isLight), tones);
    const floor = (BANDED.halving * noise) ** 2;
    windows.weigh(
      tones,
      perBand((_, band) => (band === 0 ? 0 : BANDED.band * floor)),
      perBand(() => floor),
      { precisions: firmness, companion: tones, share: 0, parentShare: BANDED.parentShare },
      bandWeights,
    );
    new TapFilter(COVERING, width, height).convolve(firmness, curvatures);
  });
  affine(BANDED.pixel, firmness, 0, weights);
  blend(BANDED.band, curvatures, 1, weights, curvatures);
  return {
    weights,
    rest: [{ evaluate: (change, gradient) => windows.penalty(change, bandWeights, gradient) }],
    curvatures,
  };
}
