// Finds the PSF's shape: fits it to a sketch of the picture that is flat but for a few sharp edges.
import type { Psf } from "../../psf/psf.js";
import { scoped } from "../../wasm/memory.js";
import { addSketchTerms, discountMisfit, keepEdges, solveLatent } from "../../wasm/shake.js";
import { LAPLACIAN, smoothSpectrum } from "./filters.js";
import { fitTaps } from "./fit.js";
import { extentOf, pruned, recentred, supportAround } from "./taps.js";
import type { Contrast, Level } from "./tile.js";

/** A way to sketch. */
export interface Style {
  /** The price of an edge pixel in a level's first round. */
  edgeCost: (contrast: Contrast) => number;
  /** Whether to trust a frequency less where the sketch misses much. That keeps the scene's lines out. */
  wary: boolean;
  /** The rounds on a large level, and on one small enough for more to cost little. */
  leastRounds: number;
  mostRounds: number;
  couplingGrowth: number;
  /** Whether the start is known to be about right, so that its faint parts are kept where the fit confirms them. */
  trustsStart: boolean;
}

/** Rounds past the least are given while they cover no more pixels than this in all. */
const SPARE_PIXELS = 200_000;
/** The price of an edge falls to this share over a level's rounds, to admit fainter ones. */
const LAST_COST_SHARE = 1 / 3;
/** The splitting's coupling grows from a plain Wiener filter until the sketch is flat between its edges. */
const FIRST_COUPLING = 0.01;
const LAST_COUPLING = 20;
/** A wary fit smooths the misfit's spectrum to lags of this many pixels, and floors it at a share of its mean. */
const MISFIT_REACH = 8;
const MISFIT_FLOOR = 0.1;
const FIT_ITERATIONS = 25;
const SIGNIFICANCE = 0.7;
/** What is pruned after each fit. A hand often rests for half the exposure, so the rest of its path is faint. */
const LEAST_TAP = 0.015;
const LEAST_ISLAND = 0.02;
/** How far the PSF may grow in one round: a share of its extent, but never too little to start from a point. */
const GROWTH_SHARE = 0.2;
const LEAST_GROWTH = 2;

export function growthOf(psf: Psf): number {
  return Math.max(LEAST_GROWTH, Math.round(GROWTH_SHARE * extentOf(psf)));
}

/** Alternates an L0-gradient sketch of the picture with a fit of the PSF to the sketch's gradients. */
export function fitToSketch({ fft, tiles, contrast, maxReach }: Level, start: Psf, style: Style): Psf {
  const affordable = Math.round(SPARE_PIXELS / (fft.width * fft.height * tiles.length));
  const rounds = Math.max(style.leastRounds, Math.min(style.mostRounds, affordable));
  return scoped(() => {
    const [response, latent, pull, curvature, slope, misfit] = Array.from({ length: 6 }, () =>
      fft.allocateSpectrum(),
    );
    const [sketch, edges] = [fft.allocatePlane(), fft.allocatePlane()];
    const belief = { pull, precision: fft.response(LAPLACIAN) };
    const model = { curvature, slope };
    let psf = start;
    for (const tile of tiles) tile.reset();
    for (let round = 0; round < rounds; round++) {
      const edgeCost = style.edgeCost(contrast) * LAST_COST_SHARE ** (round / (rounds - 1));
      fft.response(psf, response);
      for (const sum of [curvature, slope, misfit]) sum.samples.fill(0);
      for (const tile of tiles) {
        sketch.copyFrom(tile.filled);
        for (let coupling = FIRST_COUPLING; ; coupling *= style.couplingGrowth) {
          keepEdges(sketch, edgeCost / coupling, edges);
          fft.forward(edges, pull);
          solveLatent(tile.spectrum, response, belief, coupling, latent);
          if (coupling > LAST_COUPLING) break;
          fft.inverse(latent, sketch);
        }
        tile.predictFrom(latent, response, pull);
        addSketchTerms(tile.spectrum, response, latent, belief.precision, model, misfit);
      }
      if (style.wary) discountMisfit(misfit, MISFIT_FLOOR * smoothSpectrum(fft, misfit, MISFIT_REACH), model);
      const support = supportAround(psf, growthOf(psf), maxReach);
      const fitted = fitTaps(fft, model, psf, support, {
        iterations: FIT_ITERATIONS,
        significance: SIGNIFICANCE,
      });
      psf = recentred(
        pruned(fitted, LEAST_TAP, LEAST_ISLAND, style.trustsStart ? start : undefined),
        maxReach,
      );
    }
    return psf;
  });
}
