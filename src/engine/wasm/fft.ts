import type { Size } from "../image.js";
import { callKernel } from "./call.js";
import { allocateBytes, Plane, planeFrom, scoped } from "./memory.js";

/** Half a spectrum, laid out as `Fft.indexOf` says. */
export type Spectrum = Plane;

/** Taps centred on element (height >> 1, width >> 1). */
export interface Taps {
  width: number;
  height: number;
  data: ArrayLike<number>;
}

export type Complex = [real: number, imaginary: number];
export type Corner = [left: number, top: number];

/** The lag, or the frequency, that an index of a periodic line stands for, from −side / 2 on. */
export const lagAt = (index: number, side: number): number => (2 * index < side ? index : index - side);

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
    this.#plan = allocateBytes(callKernel("fftPlanBytes", width, height));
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

  /** The taps on a periodic plane, with their middle first. */
  planeOf({ width, height, data }: Taps): Plane {
    const plane = this.allocatePlane();
    scoped(() => {
      const taps = planeFrom(data, width, height);
      addWrapped(taps, [0, 0], plane, [-(width >> 1), -(height >> 1)], taps);
    });
    return plane;
  }

  /** The frequency response of convolution with `taps`. */
  response(taps: Taps, spectrum = this.allocateSpectrum()): Spectrum {
    scoped(() => this.forward(this.planeOf(taps), spectrum));
    return spectrum;
  }

  /** The response of a Gaussian whose `sigma` is over a pixel, so that nothing aliases. */
  gaussian(sigma: number): Spectrum {
    return this.separable((frequency) => {
      const passed = Math.exp(-2 * (Math.PI * sigma * frequency) ** 2);
      return [passed > NEGLIGIBLE ? passed : 0, 0];
    });
  }

  /** The product of a complex function of the frequency across and one of that down, in cycles a sample. */
  separable(across: (frequency: number) => Complex, down = across): Spectrum {
    const lineOf = (valueAt: typeof across, side: number, count: number, length: number): Plane => {
      const line = new Plane(length, 2);
      for (let k = 0, { samples } = line; k < count; k++) {
        const value = valueAt(lagAt(k, side) / side);
        samples[k] = value[0];
        samples[length + k] = value[1];
      }
      return line;
    };
    const [{ width, height }, spectrum] = [this, this.allocateSpectrum()];
    const rows = 4 * spectrum.height;
    scoped(() => {
      const lines = [lineOf(across, width, width, width), lineOf(down, height, height / 2 + 1, rows)];
      callKernel("separableSpectrum", lines[0], width, lines[1], rows, spectrum);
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

/** Adds a block of this `size` from one periodic plane to another. */
export function addWrapped(from: Plane, fromCorner: Corner, to: Plane, toCorner: Corner, size: Size): void {
  const placed = (plane: Plane, corner: Corner) => {
    const { width, height } = plane;
    return [plane, width, height, wrap(corner[0], width), wrap(corner[1], height)];
  };
  callKernel("addWrapped", ...placed(from, fromCorner), ...placed(to, toCorner), size.width, size.height);
}

function wrap(index: number, length: number): number {
  return ((index % length) + length) % length;
}
