// Two ways for a tile of the frame to correct the PSF that it is expected to have.
import type { GreyPicture } from "../../analysis/grey-picture.js";
import type { Region } from "../../image.js";
import { type Conditions, runGuide } from "../../network/guide.js";
import { bohman, correlate, LagGrid } from "../../network/search/correlations.js";
import { energyOf } from "../../network/search/kernel-step.js";
import { FADE_SHARE } from "../../network/search/latent-step.js";
import type { Rounds } from "../../network/search/rounds.js";
import { uniformOperator } from "../../problem/operator/uniform.js";
import type { Psf } from "../../psf/psf.js";
import { sum } from "../../statistics.js";
import { reciprocal, squareRoot } from "../../wasm/curves.js";
import { Fft } from "../../wasm/fft.js";
import { Plane, repeated, scoped } from "../../wasm/memory.js";
import { addProduct, affine, multiply, raiseTo } from "../../wasm/pointwise.js";
import { forwardDifferences } from "../../wasm/search.js";
import type { Sighting } from "./fit-poses.js";
import { centred } from "./square.js";

/** Takes the expected PSF, on its square. What it returns lasts until it is asked again. */
export type Witness = (expected: Psf) => Omit<Sighting, "lever">;

/** Keeps a flat tile's fit finite. */
const LEAST_ENERGY = 1e-4;

/** The search goes on from the expected PSF. It finds light that lies far from there, but draws a path too thick. */
export function searching(rounds: Rounds): Witness {
  const { width } = rounds.fits[1].auto;
  const [auto, window] = [new Plane(width, width), bohman(width, 1)];
  let isFirst = true;
  return (expected) => {
    rounds.advance(expected);
    // The first round has only begun to sharpen the tile.
    if (isFirst) rounds.advance();
    isFirst = false;
    const { psf, reading } = rounds.estimate;
    multiply(rounds.fits[1].auto, window, auto);
    affine(Math.exp(-reading.error) / (auto.samples[0] + LEAST_ENERGY), auto, 0, auto);
    return { psf, auto };
  };
}

/** Brightness and contrast are means under a Gaussian of this sigma. */
const CONTRAST_SIGMA = 10;
/** In tones: a slope under this is mostly noise. The tone curve is taken to be no steeper than 1 / `toe`. */
const LEAST = { slope: 0.006, toe: 0.15 };

/** Weights under which noise is about even, and no one strong edge speaks for the tile. */
function evennessOf(values: Plane, window: Plane, fft: Fft, isLight: boolean): Plane {
  const evenness = fft.allocatePlane();
  scoped(() => {
    const [gain, slopes] = [fft.allocatePlane(), new Plane(fft.width, 2 * fft.height)];
    const wide = fft.gaussian(CONTRAST_SIGMA);
    fft.convolve(values, wide, gain);
    raiseTo(0, gain);
    squareRoot(gain, gain);
    affine(isLight ? 2 : 0, gain, isLight ? 0 : 1, gain);
    reciprocal(gain, LEAST.toe, gain);
    multiply(gain, window, gain);
    forwardDifferences(values, slopes);
    for (const slope of slopes.layers(2)) {
      multiply(slope, gain, slope);
      addProduct(slope, slope, evenness);
    }
    fft.convolve(evenness, wide, evenness);
    raiseTo(0, evenness);
    reciprocal(evenness, LEAST.slope ** 2, evenness);
    squareRoot(evenness, evenness);
    squareRoot(evenness, evenness);
    multiply(evenness, window, evenness);
    multiply(evenness, gain, evenness);
  });
  return evenness;
}

/** The guide's picture absorbs some of a PSF's error, hence the `gain`. The `ridge` is a share of the mean power. */
const STEP = { passes: 2, gain: 1.3, ridge: 0.6 };

/** The guide takes some blur for the scene's own softness, and so asks for too thin a path. */
function withoutThinning(change: Float64Array, { width, data }: Psf): Float64Array {
  const bend = data.map((tap, at) =>
    [-1, 1, -width, width].reduce((total, next) => total + tap - (data[at + next] ?? 0), 0),
  );
  const thinning = sum(bend.map((own, at) => own * change[at])) / energyOf(bend);
  return change.map((own, at) => own - thinning * bend[at]);
}

/** The guide restores the tile, and least squares say what change in the PSF would explain its residual. That is exact, but near-sighted. */
export function restoring(
  picture: GreyPicture,
  region: Region,
  scale: number,
  side: number,
  conditions: Conditions,
): Witness {
  const { values, clipped, window } = picture.piece(region, scale, FADE_SHARE * side);
  const [fft, grid] = [new Fft(region.width, region.height), new LagGrid(side)];
  const evenness = evennessOf(values, window, fft, conditions.isLight);
  const [cross, auto] = [grid.allocatePlane(), grid.allocatePlane()];
  return (expected) =>
    scoped(() => {
      const evidence = { values: repeated(values, 3), clipped: repeated(clipped, 3), observed: window };
      const blur = uniformOperator(centred(expected), fft);
      const { guide, residual } = runGuide(evidence, blur, conditions, STEP.passes);
      const [sources, targets] = [guide.layers(3)[1], residual.layers(3)[0]].map((plane) => {
        const slopes = new Plane(fft.width, 2 * fft.height);
        forwardDifferences(plane, slopes);
        for (const slope of slopes.layers(2)) multiply(slope, evenness, slope);
        return slopes;
      });
      correlate(fft, sources, targets, { cross, auto });
      const energy = auto.samples[0] + LEAST_ENERGY;
      const { ridge, gain } = STEP;
      const lagWindow = bohman(grid.width, 1);
      const change = grid.mapOf(
        grid.spectrumOf(cross, bohman(grid.width, 0.25), gain / energy),
        grid.inverseOf(grid.powerOf(auto, lagWindow, 1 / energy), ridge),
      );
      multiply(auto, lagWindow, auto);
      auto.samples[0] += ridge * energy;
      const step = withoutThinning(change, expected);
      affine(1 / Math.sqrt(energy), auto, 0, auto);
      return { psf: { ...expected, data: expected.data.map((tap, at) => tap + step[at]) }, auto };
    });
}
