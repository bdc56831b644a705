import { allocateBytes, kernels, Plane, scoped } from "./memory.js";

interface FftKernels {
  fftTwiddles(table: number, length: number): void;
  fftForward(plan: number, width: number, height: number, plane: number, spectrum: number): void;
  fftInverse(
    plan: number,
    width: number,
    height: number,
    spectrum: number,
    work: number,
    plane: number,
  ): void;
  fftFilter(
    plan: number,
    width: number,
    height: number,
    plane: number,
    out: number,
    work: number,
    mode: number,
    response: number,
    weight: number,
  ): void;
  spectrumQuotient(a: number, k: number, weight: number, out: number, bytes: number): void;
  spectrumProduct(a: number, b: number, conjugate: boolean, out: number, bytes: number): void;
}

/** Half a spectrum, laid out as `Fft.indexOf` says. */
export type Spectrum = Plane;

/** Taps centred on element (height >> 1, width >> 1). */
export interface Taps {
  width: number;
  height: number;
  data: ArrayLike<number>;
}

const MODES = { convolve: 0, correlate: 1, invert: 2, whiten: 3 };

/** The smallest side of at least `length` that the FFT takes: a multiple of 8 with no prime factor above 5. */
export function fftSize(length: number): number {
  for (let size = Math.max(8, Math.ceil(length / 8) * 8); ; size += 8) {
    let rest = size;
    for (const prime of [2, 3, 5]) while (rest % prime === 0) rest /= prime;
    if (rest === 1) return size;
  }
}

/** Transforms and circular filters for real planes of one size. An output may be its input. */
export class Fft {
  readonly width: number;
  readonly height: number;
  readonly #wasm = kernels<FftKernels>();
  readonly #plan: number;
  readonly #work: Spectrum;

  constructor(width: number, height: number) {
    if (fftSize(width) !== width || fftSize(height) !== height) {
      throw new RangeError(`${width}×${height} is not an FFT size`);
    }
    this.width = width;
    this.height = height;
    this.#plan = allocateBytes(8 * (width + height) + 2 * 32 * (Math.max(width, height) + 4));
    this.#wasm.fftTwiddles(this.#plan, width);
    this.#wasm.fftTwiddles(this.#plan + 8 * width, height);
    this.#work = this.allocateSpectrum();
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
    this.#wasm.fftForward(this.#plan, this.width, this.height, plane.offset, spectrum.offset);
  }

  inverse(spectrum: Spectrum, plane: Plane): void {
    this.#wasm.fftInverse(
      this.#plan,
      this.width,
      this.height,
      spectrum.offset,
      this.#work.offset,
      plane.offset,
    );
  }

  /** The frequency response of convolution with `taps`. */
  response(taps: Taps, spectrum = this.allocateSpectrum()): Spectrum {
    const { width, height } = this;
    scoped(() => {
      const plane = this.allocatePlane();
      const { samples } = plane;
      for (let row = 0; row < taps.height; row++) {
        const first = wrap(row - (taps.height >> 1), height) * width;
        for (let column = 0; column < taps.width; column++) {
          samples[first + wrap(column - (taps.width >> 1), width)] += taps.data[row * taps.width + column];
        }
      }
      this.forward(plane, spectrum);
    });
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
    this.#wasm.spectrumProduct(a.offset, b.offset, false, out.offset, 4 * a.length);
  }

  /** out = a · conj(b) */
  multiplyConjugate(a: Spectrum, b: Spectrum, out: Spectrum): void {
    this.#wasm.spectrumProduct(a.offset, b.offset, true, out.offset, 4 * a.length);
  }

  /** out = a · conj(k) / (|k|² + weight) */
  divide(a: Spectrum, k: Spectrum, weight: number, out: Spectrum): void {
    this.#wasm.spectrumQuotient(a.offset, k.offset, weight, out.offset, 4 * a.length);
  }

  #filter(plane: Plane, out: Plane, mode: number, response: Spectrum, weight: number): void {
    this.#wasm.fftFilter(
      this.#plan,
      this.width,
      this.height,
      plane.offset,
      out.offset,
      this.#work.offset,
      mode,
      response.offset,
      weight,
    );
  }
}

function wrap(index: number, length: number): number {
  return ((index % length) + length) % length;
}
