import type { Plane } from "../../wasm/memory.js";
import { type Context, WINDOW } from "../../wasm/windows.js";

/** What the priors know of one plane: grey, luma or a chroma. */
export interface Layer {
  sigma: number;
  /** The size of its edges, where a grey picture's is 1. */
  contrast: number;
  /** For each pixel, sigma² over the noise variance there. */
  precisions: Plane;
  /** No precision is higher. */
  highestPrecision: number;
  /** For a chroma: the luma, whose edges it may follow. */
  luma?: Plane;
}

/** The noise at which the priors' constants hold as they are written. Elsewhere they scale by a power of it. */
const USUAL_SIGMA = 0.006;

export function noisiness({ sigma, contrast }: Layer): number {
  return sigma / (contrast * USUAL_SIGMA);
}

/** A value for each band of the sliding DCT, from its frequency: about 1 for the middle bands. */
export function perBand(value: (frequency: number, band: number) => number): number[] {
  return Array.from({ length: WINDOW ** 2 }, (_, band) =>
    value((Math.hypot(Math.floor(band / WINDOW), band % WINDOW) / WINDOW + 0.1) / 0.6, band),
  );
}

/** A chroma edge is believed where luma has one ten times its size. More would paint luma's texture into it. */
const LUMA_SHARE = 0.01;

/** What counts towards the energy of a coefficient of `plane`, which is this layer. */
export function contextOf({ precisions, luma }: Layer, plane: Plane, parentShare: number): Context {
  return { precisions, companion: luma ?? plane, share: luma ? LUMA_SHARE : 0, parentShare };
}

/** There is a group of like blocks for this many pixels. Twice as many groups gain 0.01 dB. */
export const GROUP_PERIOD = 27;
