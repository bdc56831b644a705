// The PSF step: a quadratic model of the cost, minimised over non-negative taps by the potential-reduction solver.
import type { Psf } from "../../psf/psf.js";
import type { Objective } from "../../solver/problem.js";
import { rhoForTolerance, solve } from "../../solver/solve.js";
import { Fft, fftSize, type Spectrum } from "../../wasm/fft.js";
import { Plane, scoped } from "../../wasm/memory.js";
import {
  type FreeTaps,
  gainTerms,
  gatherGradient,
  type Quadratic,
  removeGain,
  scatterChange,
  spectrumPeak,
} from "../../wasm/shake.js";
import { planeSpace } from "../../wasm/space.js";
import { forEachTap, tapAt } from "./taps.js";

/** A ridge on the change, as a share of the curvature's diagonal. It bounds f from below. */
const DAMPING = 1e-3;
/** So tight that the barrier lifts an empty tap by far less than pruning removes. */
const TOLERANCE = 1e-9;
/** Where an empty tap starts: the solver needs it positive. */
const LEAST_START = 1e-9;

export interface FitSettings {
  iterations: number;
  /**
   * If set, the fit ignores what a smooth gain on the PSF's spectrum would explain: a symmetric filter that
   * reaches about this many pixels. Such a filter may as well belong to the scene.
   */
  sceneReach?: number;
}

/** The place of an offset in a periodic plane whose first sample is offset (0, 0). */
export function placeIn({ width, height }: Plane, dx: number, dy: number): number {
  return ((dy + height) % height) * width + ((dx + width) % width);
}

/** The same function of short lags, as a spectrum on a smaller grid. */
function onSmallGrid(large: Fft, spectrum: Spectrum, small: Fft): Spectrum {
  const result = small.allocateSpectrum();
  scoped(() => {
    const [from, to] = [large.allocatePlane(), small.allocatePlane()];
    large.inverse(spectrum, from);
    const reachX = Math.min(large.width, small.width) / 2 - 1;
    const reachY = Math.min(large.height, small.height) / 2 - 1;
    for (let dy = -reachY; dy <= reachY; dy++) {
      for (const [dx, count] of [
        [0, reachX + 1],
        [-reachX, reachX],
      ]) {
        const first = placeIn(from, dx, dy);
        to.samples.set(from.samples.subarray(first, first + count), placeIn(to, dx, dy));
      }
    }
    small.forward(to, result);
  });
  return result;
}

/** Smooths a spectrum in place, by a Gaussian window on its lags. */
function smooth(fft: Fft, spectrum: Spectrum, sigma: number): void {
  const lags = fft.allocatePlane();
  const window = (side: number) =>
    Float32Array.from({ length: side }, (_, at) =>
      Math.exp(-0.5 * Math.min(Math.min(at, side - at) / sigma, 6) ** 2),
    );
  const [across, down] = [window(fft.width), window(fft.height)];
  fft.inverse(spectrum, lags);
  const { samples } = lags;
  for (let y = 0, at = 0; y < fft.height; y++) {
    for (let x = 0; x < fft.width; x++) samples[at++] *= across[x] * down[y];
  }
  fft.forward(lags, spectrum);
}

function ignoreSmoothGain(fft: Fft, psf: Psf, model: Quadratic, reach: number): void {
  const response = fft.response(psf);
  const gain = { curvature: fft.allocateSpectrum(), slope: fft.allocateSpectrum() };
  gainTerms(response, model, gain);
  smooth(fft, gain.curvature, reach);
  smooth(fft, gain.slope, reach);
  removeGain(response, gain, model);
}

function freeTaps(fft: Fft, psf: Psf, support: Psf, slopeSpectrum: Spectrum): FreeTaps {
  const count = support.data.reduce((sum, inside) => sum + inside, 0);
  const free = { places: new Plane(count), origin: new Plane(count), slope: new Plane(count) };
  const slope = fft.allocatePlane();
  fft.inverse(slopeSpectrum, slope);
  let index = 0;
  forEachTap(support, (_, dx, dy) => {
    const place = placeIn(slope, dx, dy);
    free.places.samples[index] = place;
    free.origin.samples[index] = tapAt(psf, dx, dy);
    free.slope.samples[index++] = slope.samples[place];
  });
  return free;
}

/** f = ½ dᵀ (A + ridge) d + slopeᵀ d + floor, in the change d of the free taps. Null if A is 0. */
function quadraticObjective(fft: Fft, curvature: Spectrum, free: FreeTaps): Objective<Plane> | null {
  const [change, curved] = [fft.allocatePlane(), fft.allocatePlane()];
  fft.inverse(curvature, curved);
  const ridge = DAMPING * curved.samples[0];
  if (!(ridge > 0)) return null;
  curved.samples[0] += ridge;
  fft.forward(curved, curvature);
  // The first two terms together are at least −‖slope‖² / (2 ridge).
  const floor = free.slope.samples.reduce((sum, slope) => sum + slope * slope, 0) / ridge + ridge;
  if (!Number.isFinite(floor)) return null;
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
  const { iterations, sceneReach = 0 } = settings;
  return scoped(() => {
    // Only lags between two taps matter, so the solver's convolutions run on a grid of twice the PSF's size.
    const side = (taps: number) => fftSize(2 * taps + 4 * sceneReach);
    const fft = new Fft(side(Math.max(psf.width, support.width)), side(Math.max(psf.height, support.height)));
    const curvature = onSmallGrid(large, model.curvature, fft);
    const slope = onSmallGrid(large, model.slope, fft);
    if (sceneReach > 0) ignoreSmoothGain(fft, psf, { curvature, slope }, sceneReach);
    const free = freeTaps(fft, psf, support, slope);
    const objective = quadraticObjective(fft, curvature, free);
    if (!objective) return psf;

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
