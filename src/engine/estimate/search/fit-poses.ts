// A convex fit: non-negative weights on the camera's poses, under which each tile of the frame
// sees the PSF that the search drew there. Whyte, Sivic, Zisserman and Ponce, "Non-uniform deblurring for shaken
// images", CVPR 2010.

import { LagGrid } from "../../network/search/correlations.js";
import { type Lever, type Pose, shiftAt } from "../../psf/poses.js";
import type { Psf } from "../../psf/psf.js";
import { addWrapped, type Complex, type Spectrum } from "../../wasm/fft.js";
import { Plane, planeFrom, rowOf, scoped } from "../../wasm/memory.js";
import { affine, blend, dot, highest, multiply, raiseTo } from "../../wasm/pointwise.js";
import { gatherPoints, scatterPoints } from "../../wasm/spectral.js";
import { fitNonNegative, type Squares } from "./least-squares.js";
import { heaviest } from "./pose-grid.js";
import type { Sighting } from "./sightings.js";

/** Half as many leave a roll's PSFs about 1 dB further from the truth. */
const ITERATIONS = 80;
/** The fit's time grows with the poses, and most of the empty ones stay so. */
const MOST_FREE = 1500;
/** Differences count less above this frequency, in cycles a sample, where the tiles see mostly noise. */
const KNEE = 0.3;
/** Thousands of nearly empty poses overlap, and would set the step for all. So a pose's step is its share of the heaviest, plus this. */
const LEAST_SCALE = 0.1;

/** Where one tile sees each pose, about the middle of a square plane: a row of x and a row of y. */
function placesOf(poses: Pose[], lever: Lever, side: number): Plane {
  const places = new Plane(poses.length, 2);
  const { samples } = places;
  for (let i = 0; i < poses.length; i++) {
    const shift = shiftAt(poses[i], lever);
    for (let axis = 0; axis < 2; axis++)
      samples[axis * poses.length + i] = Math.min(side - 2, Math.max(0, side / 2 + shift[axis]));
  }
  return places;
}

function weightsOf(grid: LagGrid, auto: Float32Array): Spectrum {
  const [power, knee] = [grid.allocateSpectrum(), grid.allocateSpectrum()];
  const [squared, even] = [(f: number): Complex => [f * f, 0], (): Complex => [1, 0]];
  blend(KNEE ** -2, grid.separable(squared, even), KNEE ** -2, grid.separable(even, squared), knee);
  grid.forward(rowOf(auto), power);
  raiseTo(0, power);
  multiply(power, grid.inverseOf(knee, 1), power);
  return power;
}

/** Minus a PSF, in the middle of a plane of twice its side. */
function negated({ width: side, data }: Psf): Plane {
  const [taps, plane] = [planeFrom(data, side), new Plane(2 * side, 2 * side)];
  affine(-1, taps, 0, taps);
  addWrapped(taps, [0, 0], plane, [side / 2, side / 2], taps);
  return plane;
}

function squaresOf(free: Pose[], sightings: Sighting[]): Squares {
  const grid = new LagGrid(sightings[0].psf.width);
  const [miss, pull] = [grid.allocatePlane(), grid.allocatePlane()];
  const terms = sightings.map(({ lever, psf, auto }) => ({
    places: placesOf(free, lever, grid.width),
    weights: weightsOf(grid, auto),
    target: negated(psf),
  }));
  return (weights, gradient, hasTarget) => {
    gradient.samples.fill(0);
    return terms.reduce((sum, term) => {
      if (hasTarget) miss.copyFrom(term.target);
      else miss.samples.fill(0);
      scatterPoints(term.places, weights, miss);
      grid.convolve(miss, term.weights, pull);
      gatherPoints(term.places, pull, gradient);
      return sum + dot(miss, pull) / 2;
    }, 0);
  };
}

/** The poses that have weight, and the empty ones that the gradient favours most. */
function promising(poses: Pose[], sightings: Sighting[]): Pose[] {
  return scoped(() => {
    const [weights, gradient] = [rowOf(poses.map(({ weight }) => weight)), new Plane(poses.length)];
    squaresOf(poses, sightings)(weights, gradient, true);
    const { samples } = gradient;
    const limit = samples.toSorted()[MOST_FREE];
    return poses.filter(({ weight }, i) => weight > 0 || samples[i] < limit);
  });
}

/** The poses that explain the sightings, with their weights. The sightings' PSFs have one side. */
export function fitPoses(candidates: Pose[], sightings: Sighting[]): Pose[] {
  const free = candidates.length > MOST_FREE ? promising(candidates, sightings) : candidates;
  return scoped(() => {
    const weights = rowOf(free.map(({ weight }) => weight));
    const [scales, even] = [new Plane(free.length), rowOf(free.map(() => 1))];
    affine(1 / highest(weights), weights, LEAST_SCALE, scales);
    fitNonNegative(squaresOf(free, sightings), weights, scales, even, ITERATIONS);
    const { samples } = weights;
    return heaviest(free.map((pose, i) => ({ ...pose, weight: samples[i] })));
  });
}
