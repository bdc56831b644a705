// The Poisson likelihood with unobserved borders (Bertero and Boccacci, A&A 437, 2005), shifted by the read noise
// (Snyder, Hammoud and White, JOSA A 1993).

import { type Camera, LEAST_SHIFT } from "../analysis/camera.js";
import { fftSize } from "../wasm/fft.js";
import { Plane } from "../wasm/memory.js";
import { addConstant, poissonMisfit } from "../wasm/pointwise.js";
import { depthSize, VolumeFilter } from "../wasm/volume-fft.js";
import { type Box, cutOut, type Triple, type Volume } from "./volume.js";

/** How the samples came about, and how far the unknowns reach past them. */
export interface Imaging {
  psf: Volume;
  camera: Camera;
  /** Columns and rows, which opposite edges share since the FFT wraps round. */
  lateralMargin: number;
  /** Planes, at each end. */
  axialMargin: number;
}

/** The unknowns' sides, and the length of the depth's transform. Only light from the margins' outer halves wraps round. */
export function domainOf(
  [width, height, depth]: Triple,
  { psf, lateralMargin, axialMargin }: Omit<Imaging, "camera">,
): { sides: Triple; length: number; reach: number } {
  const farthest = depth + (axialMargin >> 1);
  const reach = Math.min(psf.depth >> 1, farthest - 1);
  const planes = depth + 2 * axialMargin;
  return {
    sides: [fftSize(width + lateralMargin), fftSize(height + lateralMargin), planes],
    length: depthSize(Math.max(planes, farthest + reach)),
    reach,
  };
}

/** How far blurred unknowns, in photons, are from a block of samples. It lives in the enclosing `scoped` call. */
export class PhotonFit {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly #imaging: Imaging;
  readonly #filter: VolumeFilter;
  readonly #observed: Plane[] = [];
  readonly #weights: Plane[] = [];
  readonly #work: Plane;
  /** Both sides are raised by this part of the shift, so that samples under the offset count in full. */
  readonly #lift: number;

  /** `trust` weighs each sample, from 0 to 1. */
  constructor(samples: Volume, imaging: Imaging, trust?: Float32Array) {
    const { psf, axialMargin } = imaging;
    const { sides, length, reach } = domainOf([samples.width, samples.height, samples.depth], imaging);
    [this.width, this.height, this.depth] = sides;
    this.#imaging = imaging;
    this.#lift = imaging.camera.shift - LEAST_SHIFT;
    this.#work = new Plane(this.width, this.height);
    this.#filter = new VolumeFilter(this.width, this.height, length, psf, reach, axialMargin);
    let plain: Plane | undefined;
    for (let z = 0; z < samples.depth; z++) {
      const isPlain = this.#observe(samples, z, trust);
      const weights = (isPlain && plain) || new Plane(this.width, this.height);
      weights.copyFrom(this.#work);
      this.#weights.push(weights);
      if (isPlain) plain = weights;
    }
  }

  allocate(): Plane {
    return new Plane(this.width, this.height * this.depth);
  }

  /** Returns the deviance of x, and writes its gradient, which may take x's place. */
  misfit(x: Plane, gradient: Plane): number {
    for (const [z, plane] of x.layers(this.depth).entries()) this.#filter.put(z, plane);
    this.#filter.convolve(this.depth, this.#observed.length);
    let value = 0;
    this.#backProject(gradient, (z, work) => {
      this.#filter.take(z, work);
      addConstant(this.#lift, work);
      value += poissonMisfit(work, this.#observed[z], this.#weights[z], LEAST_SHIFT, 1);
    });
    return value;
  }

  /**
   * Writes s, for which the misfit's curvature near the answer is at most s / x. For pure photon noise it is Aᵀ1, as
   * in Richardson-Lucy. Read noise lowers it, and so lengthens the steps.
   */
  sensitivity(out: Plane): void {
    const { mean, shift } = this.#imaging.camera;
    this.#backProject(out, (z, { samples }) => {
      const [observed, weights] = [this.#observed[z].samples, this.#weights[z].samples];
      for (let at = 0; at < samples.length; at++) {
        const light = Math.max(0, observed[at] - this.#lift) + mean;
        samples[at] = (Math.abs(weights[at]) * light) / (light + shift);
      }
    });
  }

  /** Fills a volume of unknowns from a value for each sample. The margins repeat the nearest edge. */
  extend({ width, height, depth, data }: Volume, out: Plane): void {
    const nearest = (place: number, side: number, whole: number) =>
      place < (side + whole) / 2 ? Math.min(place, side - 1) : 0;
    const middle = (width + this.width) >> 1;
    for (const [z, { samples }] of out.layers(this.depth).entries()) {
      const plane = Math.min(depth - 1, Math.max(0, z - this.#imaging.axialMargin));
      for (let y = 0, to = 0; y < this.height; y++, to += this.width) {
        const from = (plane * height + nearest(y, height, this.height)) * width;
        samples.set(data.subarray(from, from + width), to);
        samples
          .fill(data[from + width - 1], to + width, to + middle)
          .fill(data[from], to + middle, to + this.width);
      }
    }
  }

  /** A box of x, counted from the samples' corner, in the samples' units. */
  samplesOf(x: Plane, { from, to }: Box): Volume {
    const { camera, axialMargin } = this.#imaging;
    const whole = { width: this.width, height: this.height, depth: this.depth, data: x.samples };
    const out = cutOut(whole, {
      from: [from[0], from[1], from[2] + axialMargin],
      to: [to[0], to[1], to[2] + axialMargin],
    });
    for (let at = 0; at < out.data.length; at++) out.data[at] = camera.offset + camera.gain * out.data[at];
    return out;
  }

  #backProject(out: Plane, fill: (z: number, work: Plane) => void): void {
    for (const z of this.#observed.keys()) {
      fill(z, this.#work);
      this.#filter.put(z, this.#work);
    }
    this.#filter.correlate(this.#observed.length, this.depth);
    for (const [z, plane] of out.layers(this.depth).entries()) this.#filter.take(z, plane);
  }

  /** Adds a plane of photons, and leaves its weights in the work plane. True if they are all 1. */
  #observe({ width, height, data }: Volume, z: number, trust?: Float32Array): boolean {
    const { gain, offset, ceiling } = this.#imaging.camera;
    const plane = new Plane(this.width, this.height);
    this.#observed.push(plane);
    const [photons, weights] = [plane.samples, this.#work.samples];
    let isPlain = true;
    for (let y = 0, from = z * width * height; y < height; y++) {
      for (let to = y * this.width; to < y * this.width + width; to++, from++) {
        const isKnown = Number.isFinite(data[from]);
        photons[to] = isKnown ? (data[from] - offset) / gain + this.#lift : 0;
        weights[to] = isKnown ? (data[from] < ceiling ? 1 : -1) * (trust ? trust[from] : 1) : 0;
        if (weights[to] !== 1) isPlain = false;
      }
    }
    return isPlain;
  }
}
