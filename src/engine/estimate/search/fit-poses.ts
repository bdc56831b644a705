// A convex fit: non-negative weights on the camera's poses, under which each tile of the frame
// sees the PSF that the search drew there. Whyte, Sivic, Zisserman and Ponce, "Non-uniform deblurring for shaken
// images", CVPR 2010.
import { LagGrid, lagAt } from "../../network/search/correlations.js";
import { type Lever, type Pose, shiftAt } from "../../psf/poses.js";
import type { Psf } from "../../psf/psf.js";
import type { Spectrum } from "../../wasm/fft.js";
import { Plane, rowOf, scoped } from "../../wasm/memory.js";
import { affine, dot, highest } from "../../wasm/pointwise.js";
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

/** How one tile sees the poses: each falls on four taps of a plane, about its middle. */
class Projection {
  readonly #places: Int32Array;
  readonly #shares: Float32Array;
  readonly #width: number;

  constructor(poses: Pose[], lever: Lever, width: number) {
    this.#places = new Int32Array(poses.length);
    this.#shares = new Float32Array(2 * poses.length);
    this.#width = width;
    for (const [i, pose] of poses.entries()) {
      const [x, y] = shiftAt(pose, lever).map((shift) => Math.min(width - 2, Math.max(0, width / 2 + shift)));
      this.#places[i] = Math.floor(y) * width + Math.floor(x);
      this.#shares.set([x % 1, y % 1], 2 * i);
    }
  }

  scatter(weights: Float32Array, taps: Float32Array): void {
    const [places, shares, width] = [this.#places, this.#shares, this.#width];
    for (let i = 0; i < places.length; i++) {
      const [at, u] = [places[i], shares[2 * i]];
      const lower = weights[i] * shares[2 * i + 1];
      const upper = weights[i] - lower;
      taps[at] += upper - upper * u;
      taps[at + 1] += upper * u;
      taps[at + width] += lower - lower * u;
      taps[at + width + 1] += lower * u;
    }
  }

  gather(taps: Float32Array, sums: Float32Array): void {
    const [places, shares, width] = [this.#places, this.#shares, this.#width];
    for (let i = 0; i < places.length; i++) {
      const [at, u] = [places[i], shares[2 * i]];
      const upper = taps[at] + u * (taps[at + 1] - taps[at]);
      const lower = taps[at + width] + u * (taps[at + width + 1] - taps[at + width]);
      sums[i] += upper + shares[2 * i + 1] * (lower - upper);
    }
  }
}

function weightsOf(grid: LagGrid, auto: Float32Array): Spectrum {
  const power = grid.allocateSpectrum();
  grid.forward(rowOf(auto), power);
  return grid.real((at) => {
    const across = lagAt((at >> 3) % grid.width, grid.width);
    const down = 4 * Math.floor(at / (8 * grid.width)) + (at & 3);
    return Math.max(0, power.samples[at]) / (1 + (across ** 2 + down ** 2) / (KNEE * grid.width) ** 2);
  });
}

/** Minus a PSF, in the middle of a plane of twice its side. */
function negated({ width: side, data }: Psf): Float32Array {
  const taps = new Float32Array(4 * side * side);
  for (let y = 0, at = 0; y < side; y++)
    for (let x = 0; x < side; x++) taps[(y + side / 2) * 2 * side + x + side / 2] = -data[at++];
  return taps;
}

function squaresOf(free: Pose[], sightings: Sighting[]): Squares {
  const grid = new LagGrid(sightings[0].psf.width);
  const [miss, pull] = [grid.allocatePlane(), grid.allocatePlane()];
  const terms = sightings.map(({ lever, psf, auto }) => ({
    projection: new Projection(free, lever, grid.width),
    weights: weightsOf(grid, auto),
    target: negated(psf),
  }));
  return (weights, gradient, hasTarget) => {
    gradient.samples.fill(0);
    return terms.reduce((sum, term) => {
      if (hasTarget) miss.samples.set(term.target);
      else miss.samples.fill(0);
      term.projection.scatter(weights.samples, miss.samples);
      grid.convolve(miss, term.weights, pull);
      term.projection.gather(pull.samples, gradient.samples);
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
