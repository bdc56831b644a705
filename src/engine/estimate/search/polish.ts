// The guide restores a tile from each quarter of the frame, and the taps are reweighed to explain its residuals.
import type { Subject } from "../../analysis/subject.js";
import { type Conditions, runGuide } from "../../network/guide.js";
import type { GreyCrop } from "../../network/scout.js";
import { bohman, correlate, LagGrid } from "../../network/search/correlations.js";
import { noiseOf } from "../../network/search/head.js";
import { energyOf } from "../../network/search/kernel-step.js";
import { FADE_SHARE } from "../../network/search/latent-step.js";
import { uniformOperator } from "../../problem/operator/uniform.js";
import { leverAt, psfOfPoses } from "../../psf/poses.js";
import type { Psf } from "../../psf/psf.js";
import { sum } from "../../statistics.js";
import { reciprocal, squareRoot } from "../../wasm/curves.js";
import { Fft } from "../../wasm/fft.js";
import { Plane, repeated, scoped } from "../../wasm/memory.js";
import { addProduct, affine, multiply, raiseTo } from "../../wasm/pointwise.js";
import { forwardDifferences } from "../../wasm/search.js";
import type { Found } from "./coarse-to-fine.js";
import { fitPoses } from "./fit-poses.js";
import { placesFor } from "./places.js";
import { posesOf } from "./pose-grid.js";
import type { Sighting } from "./sightings.js";
import { centred, sideFor, within } from "./square.js";

const TILING = { parts: 2, least: 160, perTap: 4 };
/** The guide is told of less noise than there is, and of a rough PSF, so that it leaves the PSF's errors in its residual. */
const GUIDE = { noiseShare: 0.7, misfit: 0.3, leastMoves: [0] };
/** Keeps a flat tile's fit finite. */
const LEAST_ENERGY = 1e-4;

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
const STEP = { gain: 1.3, ridge: 0.6 };

/** The guide takes some blur for the scene's own softness, and so asks for too thin a path. */
function withoutThinning(change: Float64Array, { width, data }: Psf): Float64Array {
  const bend = data.map((tap, at) =>
    [-1, 1, -width, width].reduce((total, next) => total + tap - (data[at + next] ?? 0), 0),
  );
  const thinning = sum(bend.map((own, at) => own * change[at])) / energyOf(bend);
  return change.map((own, at) => own - thinning * bend[at]);
}

/** Least squares say what change in the PSF would explain the guide's residual. That is exact, but near-sighted. */
function corrected(
  expected: Psf,
  { values, clipped, window }: GreyCrop,
  conditions: Conditions,
): Omit<Sighting, "lever"> {
  const [fft, grid] = [new Fft(values.width, values.height), new LagGrid(expected.width)];
  const evenness = evennessOf(values, window, fft, conditions.isLight);
  const [cross, auto] = [grid.allocatePlane(), grid.allocatePlane()];
  const evidence = { values: repeated(values, 3), clipped: repeated(clipped, 3), observed: window };
  const blur = uniformOperator(centred(expected), fft);
  const { guide, residual } = runGuide(evidence, blur, conditions, GUIDE.leastMoves);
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
  return {
    psf: { ...expected, data: expected.data.map((tap, at) => tap + step[at]) },
    auto: auto.samples.slice(),
  };
}

/** In the samples of the level that it was found at. */
export function polished({ grey, survey }: Subject, { psf, level, reading, isLight }: Found): Psf {
  const [picture, start] = [grey(isLight), posesOf(psf)];
  const [whole, path] = [picture.sizeAt(2 ** level), psfOfPoses(start, [0, 0])];
  const expected = within(path, sideFor(path, 1));
  const conditions = { noise: GUIDE.noiseShare * noiseOf(reading), misfit: GUIDE.misfit, isLight };
  const sightings = placesFor(survey, whole, level, expected.width, TILING).map(
    ({ region, across, down }) => ({
      lever: leverAt(across, down, whole),
      ...scoped(() =>
        corrected(expected, picture.piece(region, 2 ** level, FADE_SHARE * expected.width), conditions),
      ),
    }),
  );
  return psfOfPoses(fitPoses(start, sightings), [0, 0]);
}
