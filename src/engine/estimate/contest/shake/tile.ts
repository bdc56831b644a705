import type { LuminancePlane } from "../../../analysis/luminance.js";
import type { Fft, Spectrum } from "../../../wasm/fft.js";
import type { Plane } from "../../../wasm/memory.js";
import { fillUnobserved } from "../../../wasm/shake.js";

/** Under any brightness: the margin may be filled with whatever is predicted. */
const NO_BOUND = -1e3;

/** A piece of the blurred picture on a periodic grid. Its margin and its clipped pixels are unobserved. */
export class Tile {
  /** 1 where the pixel follows the blur, else 0. */
  readonly observed: Plane;
  readonly observedCount: number;
  /** The picture, with the latest guess in its unobserved pixels. */
  readonly filled: Plane;
  /** The spectrum of `filled`. */
  readonly spectrum: Spectrum;
  readonly #bound: Plane;
  readonly #fft: Fft;

  constructor(fft: Fft, { width, height, data, valid }: LuminancePlane) {
    this.#fft = fft;
    this.observed = fft.allocatePlane();
    this.filled = fft.allocatePlane();
    this.spectrum = fft.allocateSpectrum();
    this.#bound = fft.allocatePlane();
    this.#bound.samples.fill(NO_BOUND);
    for (let y = 0; y < height; y++) {
      const row = data.subarray(y * width, (y + 1) * width);
      this.#bound.samples.set(row, y * fft.width);
      this.observed.samples.set(valid.subarray(y * width, (y + 1) * width), y * fft.width);
    }
    let count = 0;
    for (let at = 0; at < valid.length; at++) count += valid[at];
    this.observedCount = count;
    this.filled.copyFrom(this.#bound);
    const { samples } = this.filled;
    bridge(samples, height, fft.width, width, fft.width, 1);
    bridge(samples, fft.width, 1, height, fft.height, fft.width);
    fft.forward(this.filled, this.spectrum);
  }

  /** Replaces the guesses by what a latent picture and a PSF predict, both given as spectra. */
  predictFrom(latent: Spectrum, response: Spectrum, scratch: Spectrum): void {
    this.#fft.multiply(latent, response, scratch);
    this.#fft.inverse(scratch, this.filled);
    fillUnobserved(this.#bound, this.observed, this.filled);
    this.#fft.forward(this.filled, this.spectrum);
  }
}

/** Extends each line from `known` samples to `length` by a cosine blend from its last sample to its first. */
function bridge(
  samples: Float32Array,
  lines: number,
  lineStep: number,
  known: number,
  length: number,
  step: number,
): void {
  for (let at = known; at < length; at++) {
    const share = 0.5 - 0.5 * Math.cos((Math.PI * (at - known + 0.5)) / (length - known));
    for (let first = 0; first < lines * lineStep; first += lineStep) {
      samples[first + at * step] = (1 - share) * samples[first + (known - 1) * step] + share * samples[first];
    }
  }
}

/** Two sizes of a squared gradient. Weights scale with them, so that exposure does not matter. */
export interface Contrast {
  /** The mean over all pixels. */
  overall: number;
  /** That of the edges that hold the picture's energy: flat areas do not dilute it. */
  edges: number;
}

/** The picture at one scale, as tiles of one size that share a PSF. */
export interface Level {
  fft: Fft;
  tiles: Tile[];
  contrast: Contrast;
  /** How far a PSF may reach from its centre. */
  maxReach: number;
}
