import { Fft, type Spectrum, type Taps } from "./fft.js";
import { allocateBytes, kernels, Plane } from "./memory.js";

interface DepthKernels {
  fftTwiddles(table: number, length: number): void;
  transformDepth(
    plan: number,
    length: number,
    spectra: number,
    planeBytes: number,
    stride: number,
    response: number,
  ): void;
  filterDepth(
    plan: number,
    length: number,
    spectra: number,
    planeBytes: number,
    stride: number,
    planesIn: number,
    planesOut: number,
    response: number,
    correlates: boolean,
  ): void;
}

/** Plane after plane, centred on the middle one. */
interface VolumeTaps extends Taps {
  depth: number;
  data: Float32Array;
}

/** Bytes of one complex element, and the lines that the kernel works on at once, with its spare. */
const ELEMENT_BYTES = 32;
const SCRATCH_LINES = 9;

/** The smallest length of at least `planes` that the depth's transform takes: no prime factor above 5. */
export function depthSize(planes: number): number {
  for (let size = planes; ; size++) {
    let rest = size;
    for (const prime of [2, 3, 5]) while (rest % prime === 0) rest /= prime;
    // An odd length has no pass of radix 2 or 4, which are the quick ones.
    if (rest === 1 && (size % 2 === 0 || size === 1)) return size;
  }
}

/**
 * Circular convolution in three dimensions. Planes go in and come out one by one, so the caller can work on each
 * while it is in the cache, and planes of zeros are never transformed.
 */
export class VolumeFilter {
  readonly #wasm = kernels<DepthKernels>();
  readonly #fft: Fft;
  readonly #length: number;
  readonly #plan: number;
  readonly #spectra: Spectrum[];
  readonly #stride: number;
  readonly #response: Plane;

  /** It takes `reach` planes on each side of the kernel's middle one. Its output starts `skipped` planes into its input. */
  constructor(
    width: number,
    height: number,
    length: number,
    kernel: VolumeTaps,
    reach: number,
    skipped: number,
  ) {
    this.#fft = new Fft(width, height);
    this.#length = length;
    this.#plan = allocateBytes((SCRATCH_LINES * ELEMENT_BYTES + 8) * length);
    this.#wasm.fftTwiddles(this.#plan + SCRATCH_LINES * ELEMENT_BYTES * length, length);
    // Blocks are evenly spaced, and their guards keep that spacing off the cache's powers of two.
    this.#spectra = Array.from({ length }, () => this.#fft.allocateSpectrum());
    const [first, second = first] = this.#spectra;
    this.#stride = second.offset - first.offset;
    this.#response = new Plane(first.length, length);
    const area = kernel.width * kernel.height;
    for (let distance = -reach; distance <= reach; distance++) {
      const z = (kernel.depth >> 1) + distance;
      const taps = { ...kernel, data: kernel.data.subarray(z * area, (z + 1) * area) };
      if (z < kernel.depth)
        this.#fft.response(taps, this.#spectra[(distance - skipped + 2 * length) % length]);
    }
    this.#wasm.transformDepth(
      this.#plan,
      length,
      first.offset,
      4 * first.length,
      this.#stride,
      this.#response.offset,
    );
  }

  put(z: number, plane: Plane): void {
    this.#fft.forward(plane, this.#spectra[z]);
  }

  take(z: number, plane: Plane): void {
    this.#fft.inverse(this.#spectra[z], plane);
  }

  /** Takes the planes past `planesIn` for zeros, and leaves `planesOut` ready to take. */
  convolve(planesIn: number, planesOut: number): void {
    this.#filter(planesIn, planesOut, false);
  }

  /** The adjoint of `convolve`. */
  correlate(planesIn: number, planesOut: number): void {
    this.#filter(planesIn, planesOut, true);
  }

  #filter(planesIn: number, planesOut: number, correlates: boolean): void {
    const [first] = this.#spectra;
    this.#wasm.filterDepth(
      this.#plan,
      this.#length,
      first.offset,
      4 * first.length,
      this.#stride,
      planesIn,
      planesOut,
      this.#response.offset,
      correlates,
    );
  }
}
