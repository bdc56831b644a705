// Finds the PSF's shape: fits it to a sketch of the picture that is flat but for a few sharp edges.
import type { Psf } from "../../../psf/psf.js";
import { extentOf, pruned, recentred, supportAround } from "../../../psf/taps.js";
import type { Fft, Spectrum } from "../../../wasm/fft.js";
import { type Plane, scoped } from "../../../wasm/memory.js";
import {
  addAbove,
  addSketchTerms,
  discountMisfit,
  keepEdges,
  type Quadratic,
  solveLatent,
} from "../../../wasm/shake.js";
import { LAPLACIAN, smoothSpectrum } from "./filters.js";
import { fitTaps } from "./fit.js";
import type { Contrast, Level, Tile } from "./tile.js";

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
  /** How far a new tap must beat the noise, and the least share of the light that a piece of the PSF keeps. */
  significance: number;
  leastIsland: number;
  /** For ink: how firmly the sketch is held to bare paper, and the price of a sample of ink over that of an edge. */
  sparsity?: { weight: number; cost: number };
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
/** What is pruned after each fit. A hand often rests for half the exposure, so the rest of its path is faint. */
const LEAST_TAP = 0.015;
/** How far the PSF may grow in one round: a share of its extent, but never too little to start from a point. */
const GROWTH_SHARE = 0.2;
const LEAST_GROWTH = 2;

export function growthOf(psf: Psf): number {
  return Math.max(LEAST_GROWTH, Math.round(GROWTH_SHARE * extentOf(psf)));
}

/** The price of an edge pixel, once a share of a level's rounds is `done`. */
export function edgeCostIn(style: Style, contrast: Contrast, done: number): number {
  return style.edgeCost(contrast) * LAST_COST_SHARE ** done;
}

/** Draws L0-gradient sketches: Xu, Zheng and Jia, "Unnatural L0 sparse representation", CVPR 2013. Holds WASM memory. */
export class Sketcher {
  readonly #fft: Fft;
  readonly #style: Style;
  readonly #spectra: Spectrum[];
  readonly #planes: Plane[];
  readonly #slopePower: Spectrum;
  readonly #precision: Spectrum;

  constructor(fft: Fft, style: Style) {
    this.#fft = fft;
    this.#style = style;
    this.#spectra = Array.from({ length: 6 }, () => fft.allocateSpectrum());
    this.#planes = [fft.allocatePlane(), fft.allocatePlane()];
    this.#slopePower = fft.response(LAPLACIAN);
    this.#precision = fft.response({
      ...LAPLACIAN,
      data: LAPLACIAN.data.with(4, 4 + (style.sparsity?.weight ?? 0)),
    });
  }

  /** How the misfit of the tiles' sketches changes with the PSF, about `psf`. The next call overwrites it. */
  modelOf(tiles: Tile[], psf: Psf, edgeCost: number): Quadratic {
    const fft = this.#fft;
    const { couplingGrowth, wary, sparsity } = this.#style;
    const [response, latent, pull, curvature, slope, misfit] = this.#spectra;
    const [sketch, edges] = this.#planes;
    const model = { curvature, slope };
    fft.response(psf, response);
    for (const sum of [curvature, slope, misfit]) sum.samples.fill(0);
    for (const tile of tiles) {
      sketch.copyFrom(tile.filled);
      for (let coupling = FIRST_COUPLING; ; coupling *= couplingGrowth) {
        keepEdges(sketch, edgeCost / coupling, edges);
        if (sparsity)
          addAbove(sketch, Math.sqrt((sparsity.cost * edgeCost) / coupling), sparsity.weight, edges);
        fft.forward(edges, pull);
        solveLatent(tile.spectrum, response, { pull, precision: this.#precision }, coupling, latent);
        if (coupling > LAST_COUPLING) break;
        fft.inverse(latent, sketch);
      }
      tile.predictFrom(latent, response, pull);
      addSketchTerms(tile.spectrum, response, latent, this.#slopePower, model, misfit);
    }
    if (wary) discountMisfit(misfit, MISFIT_FLOOR * smoothSpectrum(fft, misfit, MISFIT_REACH), model);
    return model;
  }
}

/** Alternates a sketch of the picture with a fit of the PSF to the sketch's gradients. */
export function fitToSketch({ fft, tiles, contrast, maxReach }: Level, start: Psf, style: Style): Psf {
  const affordable = Math.round(SPARE_PIXELS / (fft.width * fft.height * tiles.length));
  const rounds = Math.max(style.leastRounds, Math.min(style.mostRounds, affordable));
  return scoped(() => {
    const sketcher = new Sketcher(fft, style);
    let psf = start;
    for (let round = 0; round < rounds; round++) {
      const model = sketcher.modelOf(tiles, psf, edgeCostIn(style, contrast, round / (rounds - 1)));
      const support = supportAround(psf, growthOf(psf), maxReach);
      const fitted = fitTaps(fft, model, psf, support, {
        iterations: FIT_ITERATIONS,
        significance: style.significance,
      });
      psf = recentred(
        pruned(fitted, LEAST_TAP, style.leastIsland, style.trustsStart ? start : undefined),
        maxReach,
      );
    }
    return psf;
  });
}
