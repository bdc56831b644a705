// What stacks and star fields share: the Poisson likelihood with unobserved borders (Bertero and Boccacci, A&A 437,
// 2005), shifted by the read noise (Snyder, Hammoud and White, JOSA A 1993).
import { type Calibration, type Camera, LEAST_SHIFT, meanNoise } from "../analysis/camera.js";
import { fullScale, type RawImage } from "../image.js";
import { proportionalMetric } from "../problem/metric.js";
import type { Operator } from "../problem/operator/operator.js";
import type { Domain } from "../problem/operator/volume.js";
import type { Problem } from "../problem/problem.js";
import { levelledOff } from "../problem/stop.js";
import type { Tile } from "../tiles/tiles.js";
import {
  type Box,
  type Channel,
  channelsOf,
  cutOut,
  planeOf,
  sidesOf,
  type Triple,
  type Volume,
} from "../volume/volume.js";
import { fftSize } from "../wasm/fft.js";
import { Plane } from "../wasm/memory.js";
import { addConstant, poissonMisfit } from "../wasm/pointwise.js";
import { depthSize } from "../wasm/volume-fft.js";
import type { Pass, Plan, PlanOptions, Quality } from "./route.js";

/** How the samples came about, and how far the unknowns reach past them. */
export interface Imaging {
  psf: Volume;
  camera: Camera;
  /** Columns and rows, which opposite edges share since the FFT wraps round. */
  lateralMargin: number;
  /** Planes, at each end. */
  axialMargin: number;
}

export const BLANK = "it is blank, so there is nothing to undo";

/** A pass for each colour that is not blank. Null if they all are. */
export function planColours<Recipe extends Imaging>(
  planes: RawImage[],
  { noise, gain, offset }: PlanOptions,
  passFor: (channel: Channel, known: Calibration) => Pass<Recipe> | undefined,
): Plan<Recipe> | null {
  const white = fullScale(planes[0].data);
  const sigma = typeof noise === "number" ? noise * white : undefined;
  const passes = channelsOf(planes).flatMap((channel) => passFor(channel, { sigma, gain, offset }) ?? []);
  if (passes.length === 0) return null;
  const { camera } = passes[0].recipe;
  return {
    passes,
    borders: [],
    noise: meanNoise(camera) / white,
    linear: false,
    prior: "classic",
    isMeasurement: true,
    camera: { gain: camera.gain, offset: camera.offset },
  };
}

/** Only light from the margins' outer halves wraps round. */
export function domainOf(
  [width, height, depth]: Triple,
  { psf, lateralMargin, axialMargin }: Omit<Imaging, "camera">,
): Domain {
  const farthest = depth + (axialMargin >> 1);
  const reach = Math.min(psf.depth >> 1, farthest - 1);
  const planes = depth + 2 * axialMargin;
  return {
    width: fftSize(width + lateralMargin),
    height: fftSize(height + lateralMargin),
    depth: planes,
    margin: axialMargin,
    length: depthSize(Math.max(planes, farthest + reach)),
    reach,
  };
}

/** The solver's five vectors, its steps, their factors and the samples. */
const VOLUMES = 8;

/** What a thread needs for one tile. */
export function tileBytes({ covered }: Tile, imaging: Imaging): number {
  const { width, height, depth, length } = domainOf(sidesOf(covered), imaging);
  return 4 * width * height * (VOLUMES * depth + 2 * length);
}

const STOPS: Record<Quality, { fall: number; mostIterations: number }> = {
  fast: { fall: 5e-2, mostIterations: 100 },
  balanced: { fall: 1e-2, mostIterations: 300 },
  best: { fall: 5e-4, mostIterations: 1000 },
};
/**
 * A start from a coarse answer lacks only the detail that steps reach slowest, and nothing that could overshoot. So its
 * momentum starts as after this many steps, and f falls so steeply that the stop rule's limit is this many times as high.
 */
const REFINING = { headStart: 30, fall: 4 };
/** Slopes here are about a thousandth, and the barrier must stay far under them. */
const BARRIER_TOLERANCE = 1e-6;

/** How to descend an f in photons, whose curvature is at most `curvatures` / x. */
export function photonDescent(
  curvatures: Plane,
  quality: Quality,
  isRefining = false,
): Omit<Problem, "misfit" | "priors"> {
  const { fall, mostIterations } = STOPS[quality];
  return {
    floor: 1,
    metric: { ...proportionalMetric(curvatures), headStart: isRefining ? REFINING.headStart : 0 },
    stop: levelledOff(isRefining ? REFINING.fall * fall : fall, mostIterations),
    barrierTolerance: BARRIER_TOLERANCE,
  };
}

/** A tile's samples as photons, and the fidelity to them. It lives in the enclosing `scoped` call. */
export class Photons {
  readonly domain: Domain;
  readonly #camera: Camera;
  readonly #observed: Plane[] = [];
  readonly #weights: Plane[] = [];
  /** Both sides are raised by this part of the shift, so that samples under the offset count in full. */
  readonly #lift: number;

  /** `trust` weighs each sample, from 0 to 1. */
  constructor(samples: Volume, imaging: Imaging, trust?: Float32Array) {
    this.domain = domainOf([samples.width, samples.height, samples.depth], imaging);
    this.#camera = imaging.camera;
    this.#lift = imaging.camera.shift - LEAST_SHIFT;
    const work = new Plane(this.domain.width, this.domain.height);
    let plain: Plane | undefined;
    for (let z = 0; z < samples.depth; z++) {
      const isPlain = this.#observe(samples, z, work, trust);
      const weights = (isPlain && plain) || new Plane(work.width, work.height);
      weights.copyFrom(work);
      this.#weights.push(weights);
      if (isPlain) plain = weights;
    }
  }

  allocate(layers = 1): Plane {
    return new Plane(this.domain.width, this.domain.height * this.domain.depth * layers);
  }

  /** Returns the deviance of the photons in the first planes of `predicted`, and replaces them with its gradient. */
  evaluate(predicted: Plane): number {
    let value = 0;
    for (const [z, observed] of this.#observed.entries()) {
      const plane = predicted.part(this.domain.height, z);
      addConstant(this.#lift, plane);
      value += poissonMisfit(plane, observed, this.#weights[z], LEAST_SHIFT, 1);
    }
    return value;
  }

  /**
   * s, for which the misfit's curvature near the answer is at most s / x. For pure photon noise it is Aᵀ1, as in
   * Richardson-Lucy. Read noise lowers it, and so lengthens the steps.
   */
  sensitivity(blur: Operator): Plane {
    const { mean, shift } = this.#camera;
    const out = this.allocate();
    for (const [z, { samples: observed }] of this.#observed.entries()) {
      const [{ samples }, weights] = [out.part(this.domain.height, z), this.#weights[z].samples];
      for (let at = 0; at < samples.length; at++) {
        const light = Math.max(0, observed[at] - this.#lift) + mean;
        samples[at] = (Math.abs(weights[at]) * light) / (light + shift);
      }
    }
    blur.adjoint(out, out);
    return out;
  }

  /** Fills a volume of unknowns from a value for each sample. The margins repeat the nearest edge. */
  extend({ width, height, depth, data }: Volume, out = this.allocate()): Plane {
    const { domain } = this;
    const nearest = (place: number, side: number, whole: number) =>
      place < (side + whole) / 2 ? Math.min(place, side - 1) : 0;
    const middle = (width + domain.width) >> 1;
    for (const [z, { samples }] of out.layers(domain.depth).entries()) {
      const plane = Math.min(depth - 1, Math.max(0, z - domain.margin));
      for (let y = 0, to = 0; y < domain.height; y++, to += domain.width) {
        const from = (plane * height + nearest(y, height, domain.height)) * width;
        samples.set(data.subarray(from, from + width), to);
        samples
          .fill(data[from + width - 1], to + width, to + middle)
          .fill(data[from], to + middle, to + domain.width);
      }
    }
    return out;
  }

  /** The planes of a box of x, counted from the samples' corner, in the samples' units. */
  planesOf(x: Plane, { from, to }: Box): RawImage[] {
    const [{ offset, gain }, { margin }] = [this.#camera, this.domain];
    const out = cutOut(
      { ...this.domain, data: x.samples },
      { from: [from[0], from[1], from[2] + margin], to: [to[0], to[1], to[2] + margin] },
    );
    const { width, height, depth, data } = out;
    for (let at = 0; at < data.length; at++) data[at] = offset + gain * data[at];
    return Array.from({ length: depth }, (_, z) => ({ width, height, channels: 1, data: planeOf(out, z) }));
  }

  /** Adds a plane of photons, and leaves its weights in `work`. True if they are all 1. */
  #observe({ width, height, data }: Volume, z: number, work: Plane, trust?: Float32Array): boolean {
    const { gain, offset, ceiling } = this.#camera;
    const plane = new Plane(work.width, work.height);
    this.#observed.push(plane);
    const [photons, weights] = [plane.samples, work.samples];
    let isPlain = true;
    for (let y = 0, from = z * width * height; y < height; y++) {
      for (let to = y * work.width; to < y * work.width + width; to++, from++) {
        const isKnown = Number.isFinite(data[from]);
        photons[to] = isKnown ? (data[from] - offset) / gain + this.#lift : 0;
        weights[to] = isKnown ? (data[from] < ceiling ? 1 : -1) * (trust ? trust[from] : 1) : 0;
        if (weights[to] !== 1) isPlain = false;
      }
    }
    return isPlain;
  }
}
