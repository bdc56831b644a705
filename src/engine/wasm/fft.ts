import { callKernel } from "./call.js";
import { allocateBytes, Plane, scoped } from "./memory.js";

/** Half a spectrum, laid out as `Fft.indexOf` says. */
export type Spectrum = Plane;

/** Taps centred on element (height >> 1, width >> 1). */
export interface Taps {
  width: number;
  height: number;
  data: ArrayLike<number>;
}

/** Smaller responses are left at 0, since their products would be denormal, and slow. */
const NEGLIGIBLE = 1e-9;
const MODES = { convolve: 0, correlate: 1, invert: 2, whiten: 3 };

/** The smallest side of at least `length` that the FFT takes: a multiple of 8 with no prime factor above 5. */
export function fftSize(length: number): number {
  for (let size = Math.max(8, Math.ceil(length / 8) * 8); ; size += 8) {
    let rest = size;
    for (const prime of [2, 3, 5]) while (rest % prime === 0) rest /= prime;
    if (rest === 1) return size;
  }
}

/** The same, where the plane must also have one at half its size. */
export const evenFftSize = (length: number): number => 2 * fftSize(length / 2);

/** Transforms and circular filters for real planes of one size. An output may be its input. */
export class Fft {
  readonly width: number;
  readonly height: number;
  readonly #plan: number;
  readonly #work: Spectrum;

  constructor(width: number, height: number) {
    if (fftSize(width) !== width || fftSize(height) !== height) {
      throw new RangeError(`${width}×${height} is not an FFT size`);
    }
    this.width = width;
    this.height = height;
    this.#plan = allocateBytes(8 * (width + height) + 2 * 32 * (Math.max(width, height) + 4));
    callKernel("fftTwiddles", this.#plan, width);
    callKernel("fftTwiddles", this.#plan + 8 * width, height);
    this.#work = this.allocateSpectrum();
  }

  halved(): Fft {
    return new Fft(this.width / 2, this.height / 2);
  }

  allocatePlane(): Plane {
    return new Plane(this.width, this.height);
  }

  allocateSpectrum(): Spectrum {
    return new Plane(8 * this.width, this.height / 8 + 1);
  }

  /** Where a frequency's real part lies, for 0 ≤ kx < width and 0 ≤ ky ≤ height / 2. Its imaginary part is 4 on. */
  indexOf(kx: number, ky: number): number {
    return ((ky >> 2) * this.width + kx) * 8 + (ky & 3);
  }

  /** The plain, unscaled DFT. */
  forward(plane: Plane, spectrum: Spectrum): void {
    callKernel("fftForward", this.#plan, this.width, this.height, plane, spectrum);
  }

  inverse(spectrum: Spectrum, plane: Plane): void {
    callKernel("fftInverse", this.#plan, this.width, this.height, spectrum, this.#work, plane);
  }

  /** The frequency response of convolution with `taps`. */
  response(taps: Taps, spectrum = this.allocateSpectrum()): Spectrum {
    const { width, height } = this;
    scoped(() => {
      const plane = this.allocatePlane();
      const { samples } = plane;
      const left = wrap(-(taps.width >> 1), width);
      for (let row = 0, at = 0; row < taps.height; row++) {
        const first = wrap(row - (taps.height >> 1), height) * width;
        for (let x = left; x < left + taps.width; x++) samples[first + (x % width)] += taps.data[at++];
      }
      this.forward(plane, spectrum);
    });
    return spectrum;
  }

  /** The response of a Gaussian whose `sigma` is over a pixel, so that nothing aliases. */
  gaussian(sigma: number): Spectrum {
    const passed = (k: number, side: number): number =>
      Math.exp(-2 * ((Math.PI * sigma * Math.min(k, side - k)) / side) ** 2);
    const spectrum = this.allocateSpectrum();
    const [{ width, height }, { samples }] = [this, spectrum];
    const across = Float32Array.from({ length: width }, (_, kx) => passed(kx, width));
    for (let ky = 0; ky <= height / 2; ky++) {
      const down = passed(ky, height);
      for (let kx = 0; kx < width && down > NEGLIGIBLE; kx++)
        if (across[kx] > NEGLIGIBLE) samples[this.indexOf(kx, ky)] = across[kx] * down;
    }
    return spectrum;
  }

  convolve(plane: Plane, response: Spectrum, out: Plane): void {
    this.#filter(plane, out, MODES.convolve, response, 0);
  }

  /** The adjoint of `convolve`. */
  correlate(plane: Plane, response: Spectrum, out: Plane): void {
    this.#filter(plane, out, MODES.correlate, response, 0);
  }

  /** Applies (AAᵀ + weight)⁻¹, where A is convolution with k. */
  whiten(plane: Plane, response: Spectrum, weight: number, out: Plane): void {
    this.#filter(plane, out, MODES.whiten, response, weight);
  }

  /** The x that minimises ‖k ∗ x − plane‖² + weight · ‖x‖². */
  invert(plane: Plane, response: Spectrum, weight: number, out: Plane): void {
    this.#filter(plane, out, MODES.invert, response, weight);
  }

  multiply(a: Spectrum, b: Spectrum, out: Spectrum): void {
    callKernel("spectrumProduct", a, b, false, out, 4 * a.length);
  }

  /** out = a · conj(b) */
  multiplyConjugate(a: Spectrum, b: Spectrum, out: Spectrum): void {
    callKernel("spectrumProduct", a, b, true, out, 4 * a.length);
  }

  /** out = a · conj(k) / (|k|² + weight) */
  divide(a: Spectrum, k: Spectrum, weight: number, out: Spectrum): void {
    callKernel("spectrumQuotient", a, k, weight, out, 4 * a.length);
  }

  #filter(plane: Plane, out: Plane, mode: number, response: Spectrum, weight: number): void {
    callKernel(
      "fftFilter",
      this.#plan,
      this.width,
      this.height,
      plane,
      out,
      this.#work,
      mode,
      response,
      weight,
    );
  }
}

function wrap(index: number, length: number): number {
  return ((index % length) + length) % length;
}
