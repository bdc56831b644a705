// The pose step: the tiles' quadratic models, summed and minimised over non-negative weights by the solver.
import { rhoForTolerance, solve } from "../../../../solver/solve.js";
import { type Lever, type Pose, shiftAt } from "../../../psf/poses.js";
import { squareRoot } from "../../../wasm/curves.js";
import { Fft, fftSize, type Spectrum } from "../../../wasm/fft.js";
import { Plane } from "../../../wasm/memory.js";
import { affine, blend, dot, highest, multiply } from "../../../wasm/pointwise.js";
import type { Quadratic } from "../../../wasm/shake.js";
import { planeSpace } from "../../../wasm/space.js";
import { placeIn } from "./filters.js";
import { DAMPING, LEAST_START, TOLERANCE } from "./fit.js";
import { onSmallGrid } from "./lags.js";

const ITERATIONS = 30;
/** Thousands of nearly empty poses overlap, and would set the step for all. So a pose's step is its share of the heaviest, plus this. */
const LEAST_SCALE = 0.1;
/** A pose that has no weight yet must beat the slope's noise by this factor to gain any. */
const SIGNIFICANCE = 0.25;
/** The largest curvature is found by this many power steps, which fall short of it by less than this factor. */
const POWER = { steps: 3, margin: 1.25 };

/** How one tile sees the poses: each falls on four taps of its PSF. */
class Projection {
  readonly #places: Int32Array;
  readonly #shares: Float32Array;

  constructor(poses: Pose[], lever: Lever, grid: Plane) {
    this.#places = new Int32Array(4 * poses.length);
    this.#shares = new Float32Array(4 * poses.length);
    for (const [i, pose] of poses.entries()) {
      const [x, y] = shiftAt(pose, lever);
      for (let corner = 0; corner < 4; corner++) {
        const [column, row] = [Math.floor(x) + (corner & 1), Math.floor(y) + (corner >> 1)];
        this.#places[4 * i + corner] = placeIn(grid, column, row);
        this.#shares[4 * i + corner] = (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
      }
    }
  }

  scatter(weights: Float32Array, { samples }: Plane): void {
    const [places, shares] = [this.#places, this.#shares];
    samples.fill(0);
    for (let at = 0; at < places.length; at++) samples[places[at]] += shares[at] * weights[at >> 2];
  }

  gather({ samples }: Plane, gain: number, sums: Float32Array): void {
    const [places, shares] = [this.#places, this.#shares];
    for (let at = 0; at < places.length; at += 4) {
      const upper = shares[at] * samples[places[at]] + shares[at + 1] * samples[places[at + 1]];
      const lower = shares[at + 2] * samples[places[at + 2]] + shares[at + 3] * samples[places[at + 3]];
      sums[at >> 2] += gain * (upper + lower);
    }
  }
}

interface Term {
  projection: Projection;
  curvature: Spectrum;
  /** Evens out the tiles, so that one strong edge does not speak for the frame. */
  gain: number;
}

/** New weights for the `free` poses. `modelOf` gives a tile's model at their present weights, on the grid of `large`. */
export function fitPoses(
  large: Fft,
  free: Pose[],
  levers: Lever[],
  modelOf: (tile: number) => Quadratic,
): Pose[] {
  const side = (key: "x" | "y"): number =>
    fftSize(
      4 * free.reduce((most, pose) => Math.max(most, Math.abs(pose[key]) + Math.abs(pose.turn)), 0) + 4,
    );
  const fft = new Fft(side("x"), side("y"));
  const taps = fft.allocatePlane();
  const [origin, slope, change, curved] = [0, 1, 2, 3].map(() => new Plane(free.length));
  origin.samples.set(free.map(({ weight }) => weight));
  let [diagonal, noise] = [0, 0];
  const terms = levers.flatMap((lever, tile): Term[] => {
    const model = modelOf(tile);
    const curvature = onSmallGrid(large, model.curvature, fft);
    fft.inverse(curvature, taps);
    if (!(taps.samples[0] > 0)) return [];
    const [gain, projection] = [taps.samples[0] ** -0.5, new Projection(free, lever, taps)];
    diagonal += gain * taps.samples[0];
    fft.inverse(onSmallGrid(large, model.slope, fft), taps);
    noise += (gain ** 2 * dot(taps, taps)) / taps.length;
    projection.gather(taps, gain, slope.samples);
    return [{ projection, curvature, gain }];
  });
  if (!(diagonal > 0 && Number.isFinite(noise))) return free;
  for (const [i, { weight }] of free.entries())
    if (weight === 0) slope.samples[i] += SIGNIFICANCE * Math.sqrt(noise);

  const ridge = DAMPING * diagonal;
  function curve(): void {
    affine(ridge, change, 0, curved);
    for (const { projection, curvature, gain } of terms) {
      projection.scatter(change.samples, taps);
      fft.convolve(taps, curvature, taps);
      projection.gather(taps, gain, curved.samples);
    }
  }

  const [scales, roots] = [0, 1].map(() => new Plane(free.length));
  affine(1 / highest(origin), origin, LEAST_SCALE, scales);
  squareRoot(scales, roots);
  let largest = 1;
  curved.samples.fill(free.length ** -0.5);
  for (let step = 0; step < POWER.steps; step++) {
    affine(1 / largest, curved, 0, change);
    multiply(change, roots, change);
    curve();
    multiply(curved, roots, curved);
    largest = Math.sqrt(dot(curved, curved));
  }
  const floor = dot(slope, slope) / ridge + ridge;
  const objective = {
    lipschitz: POWER.margin * largest,
    valueAndGradient(weights: Plane, gradient: Plane): number {
      blend(1, weights, -1, origin, change);
      curve();
      blend(1, curved, 1, slope, gradient);
      return floor + dot(change, curved) / 2 + dot(change, slope);
    },
  };
  const space = planeSpace(free.length, 1, scales);
  const start = space.allocate();
  start.samples.set(free.map(({ weight }) => Math.max(weight, LEAST_START)));
  const rho = rhoForTolerance(space.size, TOLERANCE);
  const { samples } = solve({ space, objective, start }, { rho, method: "apg", maxIterations: ITERATIONS }).x;
  return free.map((pose, i) => ({ ...pose, weight: samples[i] }));
}
