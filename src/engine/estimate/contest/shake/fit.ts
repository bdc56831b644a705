// The PSF step: a quadratic model of the cost, minimised over non-negative taps by the potential-reduction solver.

import type { Objective } from "../../../../solver/problem.js";
import { rhoForTolerance, solve } from "../../../../solver/solve.js";
import type { Psf } from "../../../psf/psf.js";
import { forEachTap, tapAt } from "../../../psf/taps.js";
import { Fft, fftSize } from "../../../wasm/fft.js";
import { Plane, scoped } from "../../../wasm/memory.js";
import {
  type FreeTaps,
  gainTerms,
  gatherGradient,
  type Quadratic,
  removeGain,
  scatterChange,
  spectrumPeak,
} from "../../../wasm/shake.js";
import { planeSpace } from "../../../wasm/space.js";
import { placeIn, smoothSpectrum } from "./filters.js";
import { onSmallGrid } from "./lags.js";

/** A ridge on the change, as a share of the curvature's diagonal. It bounds f from below. */
export const DAMPING = 1e-3;
/** So tight that the barrier lifts an empty tap by far less than pruning removes. */
export const TOLERANCE = 1e-9;
/** Where an empty tap starts: the solver needs it positive. */
export const LEAST_START = 1e-9;

/** A tap pays half the price where the light around it is this many thresholds. */
const PATH_THRESHOLDS = 2;

export interface FitSettings {
  iterations: number;
  /** A tap far from the PSF's light must beat the slope's noise by this factor to appear. */
  significance: number;
  /**
   * If set, the fit ignores what a smooth gain on the PSF's spectrum would explain: a symmetric filter that
   * reaches about this many pixels. Such a filter may as well belong to the scene.
   */
  sceneReach?: number;
}

function squaredNorm({ samples }: Plane): number {
  let sum = 0;
  for (let at = 0; at < samples.length; at++) sum += samples[at] * samples[at];
  return sum;
}

function ignoreSmoothGain(fft: Fft, psf: Psf, model: Quadratic, reach: number): void {
  const response = fft.response(psf);
  const gain = { curvature: fft.allocateSpectrum(), slope: fft.allocateSpectrum() };
  gainTerms(response, model, gain);
  smoothSpectrum(fft, gain.curvature, reach);
  smoothSpectrum(fft, gain.slope, reach);
  removeGain(response, gain, model);
}

/** The light in and around a tap, as a line through it would have it per pixel. */
function lightAround(psf: Psf, dx: number, dy: number): number {
  let sum = 0;
  for (let y = dy - 1; y <= dy + 1; y++)
    sum += tapAt(psf, dx - 1, y) + tapAt(psf, dx, y) + tapAt(psf, dx + 1, y);
  return sum / 3;
}

/** The model's slope gains a price on each tap: `threshold` in empty places, next to nothing on the path. */
function freeTaps(psf: Psf, support: Psf, slope: Plane, diagonal: number, threshold: number): FreeTaps {
  const count = support.data.reduce((sum, inside) => sum + inside, 0);
  const free = { places: new Plane(count), origin: new Plane(count), slope: new Plane(count) };
  let index = 0;
  forEachTap(support, (_, dx, dy) => {
    const place = placeIn(slope, dx, dy);
    free.places.samples[index] = place;
    free.origin.samples[index] = tapAt(psf, dx, dy);
    const price =
      threshold > 0 ? threshold / (1 + lightAround(psf, dx, dy) / (PATH_THRESHOLDS * threshold)) : 0;
    free.slope.samples[index++] = slope.samples[place] + diagonal * price;
  });
  return free;
}

/** f = ½ dᵀ (A + ridge) d + slopeᵀ d + floor, in the change d of the free taps. `lags` holds A's first row. */
function quadraticObjective(fft: Fft, lags: Plane, free: FreeTaps): Objective<Plane> {
  const [change, curved, curvature] = [fft.allocatePlane(), fft.allocatePlane(), fft.allocateSpectrum()];
  const ridge = DAMPING * lags.samples[0];
  lags.samples[0] += ridge;
  fft.forward(lags, curvature);
  // The first two terms together are at least −‖slope‖² / (2 ridge).
  const floor = squaredNorm(free.slope) / ridge + ridge;
  return {
    lipschitz: spectrumPeak(curvature),
    valueAndGradient(taps, gradient) {
      scatterChange(taps, free, change);
      fft.convolve(change, curvature, curved);
      return floor + gatherGradient(taps, free, curved, gradient);
    },
  };
}

/** The taps on `support` that minimise `model`, which was taken at `psf` on the grid of `large`. Not normalised. */
export function fitTaps(large: Fft, model: Quadratic, psf: Psf, support: Psf, settings: FitSettings): Psf {
  const { iterations, significance, sceneReach = 0 } = settings;
  return scoped(() => {
    const side = (taps: number) => fftSize(2 * taps + 4 * sceneReach);
    const fft = new Fft(side(Math.max(psf.width, support.width)), side(Math.max(psf.height, support.height)));
    const curvature = onSmallGrid(large, model.curvature, fft);
    const slope = onSmallGrid(large, model.slope, fft);
    if (sceneReach > 0) ignoreSmoothGain(fft, psf, { curvature, slope }, sceneReach);
    const [lags, slopes] = [fft.allocatePlane(), fft.allocatePlane()];
    fft.inverse(curvature, lags);
    fft.inverse(slope, slopes);
    const diagonal = lags.samples[0];
    const lagCount = Math.min(fft.width, large.width) * Math.min(fft.height, large.height);
    const noise = Math.sqrt(squaredNorm(slopes) / lagCount) / diagonal;
    // A sketch without one edge says nothing.
    if (!(diagonal > 0 && Number.isFinite(noise))) return psf;

    const free = freeTaps(psf, support, slopes, diagonal, significance * noise);
    const objective = quadraticObjective(fft, lags, free);
    const space = planeSpace(free.origin.length);
    const start = space.allocate();
    start.samples.set(free.origin.samples.map((tap) => Math.max(tap, LEAST_START)));
    const rho = rhoForTolerance(space.size, TOLERANCE);
    const { samples } = solve(
      { space, objective, start },
      { rho, method: "apg", maxIterations: iterations },
    ).x;
    let index = 0;
    return { ...support, data: support.data.map((inside) => (inside ? samples[index++] : 0)) };
  });
}
