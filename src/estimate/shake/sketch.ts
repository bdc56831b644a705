// Finds the PSF's shape: fits it to a sketch of the picture that is flat but for a few sharp edges.
import type { Psf } from "../../psf/psf.js";
import { scoped } from "../../wasm/memory.js";
import { addSketchTerms, keepEdges, solveLatent } from "../../wasm/shake.js";
import { fitTaps } from "./fit.js";
import { extentOf, pruned, recentred, supportAround } from "./taps.js";
import type { Level } from "./tile.js";

const LAPLACIAN = { width: 3, height: 3, data: [0, -1, 0, -1, 4, -1, 0, -1, 0] };
const ROUNDS = 6;
/** The price of an edge pixel, in units of the level's contrast. It falls, to admit ever fainter edges. */
const FIRST_EDGE_COST = 1.5;
const LAST_EDGE_COST = 0.5;
/** The splitting's coupling starts at a multiple of the price and grows until the sketch is flat between edges. */
const FIRST_COUPLING = 2;
const COUPLING_GROWTH = 3;
const LAST_COUPLING = 10;
const FIT_ITERATIONS = 25;
/** What is pruned after each fit: faint taps by the peak, and islands by the whole. */
const LEAST_TAP = 0.03;
const LEAST_ISLAND = 0.03;
/** How far the PSF may grow in one round: a share of its extent, but never too little to start from a point. */
const GROWTH_SHARE = 0.2;
const LEAST_GROWTH = 2;

export function growthOf(psf: Psf): number {
  return Math.max(LEAST_GROWTH, Math.round(GROWTH_SHARE * extentOf(psf)));
}

/** Alternates an L0-gradient sketch of the picture with a fit of the PSF to the sketch's gradients. */
export function fitToSketch({ fft, tiles, contrast, maxReach }: Level, start: Psf): Psf {
  return scoped(() => {
    const [response, latent, pull] = [0, 1, 2].map(() => fft.allocateSpectrum());
    const [sketch, edges] = [fft.allocatePlane(), fft.allocatePlane()];
    const belief = { pull, precision: fft.response(LAPLACIAN) };
    const model = { curvature: fft.allocateSpectrum(), slope: fft.allocateSpectrum() };
    let psf = start;
    for (let round = 0; round < ROUNDS; round++) {
      const edgeCost =
        contrast * FIRST_EDGE_COST * (LAST_EDGE_COST / FIRST_EDGE_COST) ** (round / (ROUNDS - 1));
      fft.response(psf, response);
      model.curvature.samples.fill(0);
      model.slope.samples.fill(0);
      for (const tile of tiles) {
        sketch.copyFrom(tile.filled);
        for (let coupling = FIRST_COUPLING * edgeCost; ; coupling *= COUPLING_GROWTH) {
          keepEdges(sketch, edgeCost / coupling, edges);
          fft.forward(edges, pull);
          solveLatent(tile.spectrum, response, belief, coupling, latent);
          if (coupling > LAST_COUPLING) break;
          fft.inverse(latent, sketch);
        }
        tile.predictFrom(latent, response, pull);
        addSketchTerms(tile.spectrum, response, latent, belief.precision, model);
      }
      const support = supportAround(psf, LEAST_TAP, growthOf(psf), maxReach);
      const fitted = fitTaps(fft, model, psf, support, { iterations: FIT_ITERATIONS });
      psf = recentred(pruned(fitted, LEAST_TAP, LEAST_ISLAND), maxReach);
    }
    return psf;
  });
}
