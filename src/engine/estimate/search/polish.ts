// The guide restores a tile from each quarter of the frame, and the taps are reweighed to explain its residuals.

import type { Subject } from "../../analysis/subject.js";
import { answersOf, jobOf } from "../../crew.js";
import { type Conditions, exactly, greyEvidence, runGuide } from "../../network/guide.js";
import type { GreyCrop } from "../../network/scout.js";
import { LocalContrast } from "../../network/search/contrast.js";
import { bohman, correlate, LagGrid } from "../../network/search/correlations.js";
import { MOST_CURVATURE, noiseOf } from "../../network/search/head.js";
import { CROSS_WINDOW_POWER, energyOf, logEnergyOf } from "../../network/search/kernel-step.js";
import { FADE_SHARE } from "../../network/search/latent-step.js";
import { uniformOperator } from "../../problem/operator/uniform.js";
import { type Lever, leverAt, psfOfPoses } from "../../psf/poses.js";
import type { Psf } from "../../psf/psf.js";
import { sum } from "../../statistics.js";
import { Fft } from "../../wasm/fft.js";
import { Plane } from "../../wasm/memory.js";
import { affine, multiply } from "../../wasm/pointwise.js";
import { forwardDifferences, uncurve } from "../../wasm/search.js";
import type { Found } from "./coarse-to-fine.js";
import { fitPoses } from "./fit-poses.js";
import { placesFor } from "./places.js";
import { posesOf } from "./pose-grid.js";
import type { Sighting } from "./sightings.js";
import { centred, onSide, sideFor } from "./square.js";

const TILING = { parts: 2, least: 160, perTap: 4 };
/** The guide is told of less noise than there is, and of a rough PSF, so that it leaves the PSF's errors in its residual. */
const GUIDE = { noiseShare: 0.7, mismatch: 0.3, passes: exactly(2) };

/** The guide's picture absorbs some of a PSF's error, hence the `gain`. The `ridge` is a share of the mean power. */
type Step = Record<"gain" | "ridge", number>;
const CAREFUL: Step[] = [{ gain: 1.3, ridge: 0.6 }];
/** These gain 0.3 dB on real captures. They break up a path on a larger square than this, and overshoot an exact blur. */
const BOLD = { steps: Array<Step>(2).fill({ gain: 2.2, ridge: 0.3 }), mostSide: 48 };

interface Task {
  expected: Psf;
  conditions: Conditions;
  step: Step;
  lever: Lever;
}

/** The guide takes some blur for the scene's own softness, and so asks for too thin a path. */
function withoutThinning(change: Float64Array, { width, data }: Psf): Float64Array {
  const bend = data.map((tap, at) =>
    [-1, 1, -width, width].reduce((total, next) => total + tap - (data[at + next] ?? 0), 0),
  );
  const thinning = sum(bend.map((own, at) => own * change[at])) / energyOf(bend);
  return change.map((own, at) => own - thinning * bend[at]);
}

/** Least squares say what change in the PSF would explain the guide's residual. That is exact, but near-sighted. */
function corrected(crop: GreyCrop, { expected, conditions, step: { gain, ridge }, lever }: Task): Sighting {
  const { values, window } = crop;
  const [fft, grid] = [new Fft(values.width, values.height), new LagGrid(expected.width)];
  const [tones, curvature] = [fft.allocatePlane(), conditions.isLight ? MOST_CURVATURE : 0];
  uncurve(values, curvature, tones);
  const { evenness } = new LocalContrast(tones, window, fft).weights(curvature);
  multiply(evenness, window, evenness);
  const [cross, auto] = [grid.allocatePlane(), grid.allocatePlane()];
  const evidence = greyEvidence(crop);
  const blur = uniformOperator(centred(expected), fft);
  const { guide, residual } = runGuide(evidence, blur, conditions, GUIDE.passes);
  const [sources, targets] = [guide.layers(3)[1], residual.layers(3)[0]].map((plane) => {
    const slopes = new Plane(fft.width, 2 * fft.height);
    forwardDifferences(plane, slopes);
    for (const slope of slopes.layers(2)) multiply(slope, evenness, slope);
    return slopes;
  });
  correlate(fft, sources, targets, { cross, auto });
  const energy = Math.exp(logEnergyOf({ cross, auto }));
  const lagWindow = bohman(grid.width, 1);
  const change = grid.mapOf(
    grid.spectrumOf(cross, bohman(grid.width, CROSS_WINDOW_POWER), gain / energy),
    grid.inverseOf(grid.powerOf(auto, lagWindow, 1 / energy), ridge),
  );
  multiply(auto, lagWindow, auto);
  auto.samples[0] += ridge * energy;
  const move = withoutThinning(new Float64Array(change.samples), expected);
  affine(1 / Math.sqrt(energy), auto, 0, auto);
  return {
    lever,
    psf: { ...expected, data: expected.data.map((tap, at) => tap + move[at]) },
    auto: auto.samples.slice(),
  };
}

export const POLISHING = jobOf("polishing", corrected);

function stepped({ grey, survey, crew }: Subject, { psf, level, reading, isLight }: Found, step: Step): Psf {
  const [picture, start] = [grey(isLight), posesOf(psf)];
  const [whole, path] = [picture.sizeAt(2 ** level), psfOfPoses(start, [0, 0])];
  const expected = onSide(path, sideFor(path, 1));
  const conditions = { noise: GUIDE.noiseShare * noiseOf(reading), mismatch: GUIDE.mismatch, isLight };
  const pieces = placesFor(survey, whole, level, expected.width, TILING).map(({ region, across, down }) => ({
    read: () => picture.piece(region, 2 ** level, FADE_SHARE * expected.width),
    given: { expected, conditions, step, lever: leverAt(across, down, whole) },
  }));
  return psfOfPoses(fitPoses(start, answersOf(crew, POLISHING, pieces)), [0, 0]);
}

/** In the samples of the level that it was found at. */
export function polished(subject: Subject, found: Found, isExact: boolean): Psf {
  const isBold = !isExact && found.level === 0 && sideFor(found.psf, 1) <= BOLD.mostSide;
  const steps = isBold ? BOLD.steps : CAREFUL;
  return steps.reduce((psf, step) => stepped(subject, { ...found, psf }, step), found.psf);
}
