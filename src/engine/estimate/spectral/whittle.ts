import type { Psf } from "../../psf/psf.js";
import type { Spectrum } from "../../wasm/fft.js";
import { Plane, tabled } from "../../wasm/memory.js";
import { addConstant, blend, multiply } from "../../wasm/pointwise.js";
import { type BinPlaces, gather, logarithms, WhittlePass } from "../../wasm/spectral.js";
import { solvePositive } from "../../wasm/statistics.js";
import { type Bins, binsOf, SECTORS } from "./bins.js";
import type { PatchSpectrum } from "./patch-spectrum.js";
import { lagWindowOf, RAYS, ROWS, SHEAR, SLOPE, tableOf, VARIANCE } from "./tables.js";

/**
 * One explanation of a patch spectrum:
 *     power = |PSF|² · Gaussian² · level(direction) · frequency^−slope + white + pink / frequency².
 */
export interface Fit {
  /** The robust Whittle cost a bin, priors included. 0 would be a perfect fit. */
  cost: number;
  /** The log of each sector's level. */
  levels: Float64Array;
  /** The slope; the Gaussian's mean variance; if it is elliptical, its (xx − yy)/2 and xy; white; pink. */
  shared: Float64Array;
}

/** Photographs' spectra fall with about this power of the frequency. */
const USUAL_SLOPE = 2.4;
/** The cost of a slope that is off by 1. Without it a steep slope passes for a blur, and the reverse. */
const SLOPE_PRIOR = 0.01;
/** The cost of a unit step in log level between neighbouring sectors. It fills in sectors that the blur has emptied. */
const LEVEL_PRIOR = 0.001;
/** Power above this many times the model is taken for a pattern in the scene, and pulls no harder. */
const OUTLIER = 3;
/** Added to every bin, so that a noiseless drawing's logarithms stay finite. About the rounding of 16 bits. */
const SILENCE = 1e-12;
/** Under this, |PSF|² is the rounding of its transforms. */
const LEAST_RESPONSE = 1e-6;
/** The window hides the zeros of a blur wider than this share of a patch. */
const WIDEST_SHARE = 0.36;
/** Keeps the normal equations definite where a parameter has no effect. */
const DAMPING = 1e-6;
/** A fit ends when a round gains less than this. */
const SETTLED = 1e-5;

/** Scratch for the normal equations: the levels, the elliptical fit's four terms and the two noises. */
const NORMAL_MATRIX = new Float64Array((SECTORS + SHEAR + 3) ** 2);

/** Fits the model to one patch spectrum, for any PSF. Lives in WASM memory. */
export class Whittle {
  readonly spectrum: PatchSpectrum;
  readonly bins: Bins;
  readonly places: BinPlaces;
  /** In the spectrum's own samples. */
  readonly widestBlur: number;
  readonly #pass: WhittlePass;
  readonly #table: Plane;
  readonly #halves: Plane[];
  readonly #response: Plane;
  readonly #lagWindow: Plane;
  readonly #lags: Plane;
  readonly #transform: Spectrum;
  #sortedPower: Float32Array | undefined;

  constructor(spectrum: PatchSpectrum) {
    const { fft } = spectrum;
    this.spectrum = spectrum;
    this.bins = binsOf(fft.width);
    this.widestBlur = Math.floor(WIDEST_SHARE * fft.width);
    const table = tabled(`Whittle ${fft.width}`, () => tableOf(fft, this.bins));
    const row = (index: number): Plane => table.part(1, index);
    this.places = {
      indices: row(ROWS.index),
      rays: row(ROWS.ray),
      weights: row(ROWS.weight),
      rayCount: RAYS,
    };
    this.#table = table;
    this.#pass = new WhittlePass(table.part(ROWS.index, 0), OUTLIER);
    this.#response = new Plane(this.bins.count);
    this.#lagWindow = tabled(`Hann's lags ${fft.width}`, () => lagWindowOf(fft));
    this.#lags = fft.allocatePlane();
    this.#transform = fft.allocateSpectrum();
    this.#halves = spectrum.halves.map((own) => {
      const half = new Plane(this.bins.count);
      gather(own, this.places.indices, half);
      multiply(half, row(ROWS.unsloping), half);
      addConstant(SILENCE, half);
      blend(1, row(ROWS.power), 1, half, row(ROWS.power));
      return half;
    });
  }

  /** A starting point: a usual scene under a round Gaussian of this variance, above the quietest bins. */
  guess(variance: number): Fit {
    this.#sortedPower ??= this.#table.samples.slice(0, this.bins.count).sort();
    const power = this.#sortedPower;
    const floor = power[power.length >> 2];
    const level = Math.log(power[Math.floor(0.96 * power.length)]);
    return {
      cost: Number.POSITIVE_INFINITY,
      levels: new Float64Array(SECTORS).fill(level),
      shared: Float64Array.of(USUAL_SLOPE, variance, floor / 2, floor / 8),
    };
  }

  /** Fisher scoring from `start`, for at most `rounds` steps. `psf` is in the spectrum's own, reduced, samples. */
  fit(psf: Psf | null, start: Fit, rounds: number): Fit {
    this.#setResponse(psf);
    let best = this.#evaluate(start.levels, start.shared);
    for (let round = 0; round < rounds; round++) {
      const step = this.#step(best);
      let next = this.#advance(best, step, 1);
      for (let length = 0.3; !(next.cost < best.cost) && length > 0.02; length *= 0.3) {
        next = this.#advance(best, step, length);
      }
      const gain = best.cost - next.cost;
      if (gain > 0) best = next;
      if (!(gain > SETTLED)) break;
    }
    return best;
  }

  /** For each half of the picture, the log of each bin's power over the model's, up to a constant. */
  residuals(psf: Psf | null, fit: Fit): Plane[] {
    this.#setResponse(psf);
    this.#evaluate(fit.levels, fit.shared);
    return this.#halves.map((half) => {
      const ratios = new Plane(half.width);
      // The derivative by log white is proportional to the root of the weight, over the model.
      multiply(half, this.#pass.column(fit.shared.length - 1), ratios);
      multiply(ratios, this.#table.part(1, ROWS.unweighing), ratios);
      logarithms(ratios, ratios);
      return ratios;
    });
  }

  /** Real spectra, each times the root of a bin's weight: the model's relative slope by |PSF|², and its relative misses up to ±`most`. */
  linearised(psf: Psf, fit: Fit, most: number): { slopes: Spectrum; ripples: Spectrum } {
    const [slopes, ripples] = [0, 1].map(() => this.spectrum.fft.allocateSpectrum());
    this.#setResponse(psf);
    this.#evaluate(fit.levels, fit.shared);
    const [shares, misses] = [0, fit.shared.length + 1].map((column) => this.#pass.column(column).samples);
    const [indices, response, slope, ripple] = [this.places.indices, this.#response, slopes, ripples].map(
      ({ samples }) => samples,
    );
    for (let bin = 0; bin < indices.length; bin++) {
      const limit = most * Math.sqrt(this.bins.weight[bin]);
      slope[indices[bin]] += shares[bin] / Math.max(response[bin], LEAST_RESPONSE);
      ripple[indices[bin]] += Math.min(limit, Math.max(-limit, misses[bin]));
    }
    return { slopes, ripples };
  }

  /** |PSF|² as a windowed patch shows it: the window tapers the PSF's autocorrelation. */
  #setResponse(psf: Psf | null): void {
    if (!psf) {
      this.#response.samples.fill(1);
      return;
    }
    const { fft } = this.spectrum;
    fft.response(psf, this.#transform);
    fft.multiplyConjugate(this.#transform, this.#transform, this.#transform);
    fft.inverse(this.#transform, this.#lags);
    multiply(this.#lags, this.#lagWindow, this.#lags);
    fft.forward(this.#lags, this.#transform);
    gather(this.#transform, this.places.indices, this.#response);
  }

  #evaluate(levels: Float64Array, shared: Float64Array): Fit {
    const { starts } = this.bins;
    let cost = SLOPE_PRIOR * (shared[SLOPE] - USUAL_SLOPE) ** 2;
    for (let sector = 0; sector < SECTORS; sector++) {
      cost += this.#pass.cost(this.#response, starts[sector], starts[sector + 1], levels[sector], shared);
      cost += LEVEL_PRIOR * (levels[sector] - levels[(sector + 1) % SECTORS]) ** 2;
    }
    return { cost, levels, shared };
  }

  /** The scoring step from the fit that was evaluated last: the levels' changes, then the shared parameters'. */
  #step({ levels, shared }: Fit): Float64Array {
    const { starts } = this.bins;
    const size = SECTORS + shared.length;
    const matrix = NORMAL_MATRIX.fill(0);
    const step = new Float64Array(size);
    const own = shared.length + 1;
    for (let sector = 0; sector < SECTORS; sector++) {
      const products = this.#pass.products(starts[sector], starts[sector + 1], own + 1);
      let at = 0;
      for (let a = 0; a < own; a++) {
        const row = (a ? SECTORS + a - 1 : sector) * size;
        for (let b = 0; b <= a; b++) matrix[row + (b ? SECTORS + b - 1 : sector)] += products[at++];
      }
      for (let b = 0; b < own; b++) step[b ? SECTORS + b - 1 : sector] += products[at++];

      const next = (sector + 1) % SECTORS;
      const pull = 2 * LEVEL_PRIOR * (levels[next] - levels[sector]);
      step[sector] += pull;
      step[next] -= pull;
      matrix[sector * (size + 1)] += 4 * LEVEL_PRIOR;
      matrix[Math.max(sector, next) * size + Math.min(sector, next)] -= 2 * LEVEL_PRIOR;
    }
    matrix[(SECTORS + SLOPE) * (size + 1)] += 2 * SLOPE_PRIOR;
    step[SECTORS + SLOPE] += 2 * SLOPE_PRIOR * (USUAL_SLOPE - shared[SLOPE]);
    for (let index = 0; index < size; index++) matrix[index * (size + 1)] += DAMPING;

    // A parameter that must stay positive and would overshoot zero takes most of the way there, and the rest adapt.
    const bounded = [VARIANCE, shared.length - 2, shared.length - 1];
    const lowest = [-shared[VARIANCE], -0.9, -0.9];
    for (;;) {
      const solved = solvePositive(matrix, step);
      const broken = bounded.findIndex((index, k) => solved[SECTORS + index] < lowest[k] - 1e-3);
      if (broken < 0) return solved;
      const index = SECTORS + bounded.splice(broken, 1)[0];
      matrix[index * (size + 1)] += 1e6;
      step[index] += 1e6 * lowest.splice(broken, 1)[0];
    }
  }

  #advance(from: Fit, step: Float64Array, length: number): Fit {
    const levels = from.levels.map((level, sector) => level + length * step[sector]);
    const noise = from.shared.length - 2;
    const shared = from.shared.map((value, index) => {
      const change = length * step[SECTORS + index];
      // Neither noise may vanish beside the other, or it could never grow back.
      const least = 1e-3 * (from.shared[noise] + from.shared[noise + 1]);
      return index < noise ? value + change : Math.max(value * (1 + change), least);
    });
    return this.#evaluate(levels, shared);
  }
}
