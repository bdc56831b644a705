// What stacks and star fields share: the Poisson likelihood with unobserved borders (Bertero and Boccacci, A&A 437,
// 2005), shifted by the read noise (Snyder, Hammoud and White, JOSA A 1993).
import { type Calibration, type Camera, LEAST_SHIFT, meanNoise } from "../analysis/camera.js";
import { fullScale, type RawImage } from "../image.js";
import { proportionalMetric } from "../problem/metric.js";
import type { Operator } from "../problem/operator/operator.js";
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
  type Volume,
} from "../volume/volume.js";
import { fftSize } from "../wasm/fft.js";
import { Plane } from "../wasm/memory.js";
import { addConstant, poissonMisfit } from "../wasm/pointwise.js";
import { type Domain, depthSize } from "../wasm/volume.js";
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
  [width, height, depth]: number[],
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
  /** The rows of each plane that were observed. Planes whose weights are all 1 share them. */
  readonly #planes: Record<"photons" | "weights", Plane>[] = [];
  /** Both sides are raised by this part of the shift, so that samples under the offset count in full. */
  readonly #lift: number;

  /** `trust` weighs each sample of a flat picture, from 0 to 1. */
  constructor(samples: Volume, imaging: Imaging, trust?: Float32Array) {
    const { width, height, depth } = samples;
    this.domain = domainOf([width, height, depth], imaging);
    this.#camera = imaging.camera;
    this.#lift = imaging.camera.shift - LEAST_SHIFT;
    const own = new Float32Array(this.domain.width * height);
    let plain: Plane | undefined;
    for (let z = 0; z < depth; z++) {
      const photons = new Plane(this.domain.width, height);
      const isPlain = this.#observe(planeOf(samples, z), width, photons.samples, own, trust);
      const weights = (isPlain && plain) || new Plane(photons.width, height);
      weights.samples.set(own);
      this.#planes.push({ photons, weights });
      if (isPlain) plain = weights;
    }
  }

  /** Writes a plane's photons and weights. True if the weights are all 1. */
  #observe(
    data: Float32Array,
    width: number,
    photons: Float32Array,
    weights: Float32Array,
    trust?: Float32Array,
  ) {
    const { gain, offset, ceiling } = this.#camera;
    let isPlain = true;
    for (let from = 0, row = 0; from < data.length; row += this.domain.width) {
      for (let to = row; to < row + width; to++, from++) {
        const isKnown = Number.isFinite(data[from]);
        photons[to] = isKnown ? (data[from] - offset) / gain + this.#lift : 0;
        weights[to] = isKnown ? (data[from] < ceiling ? 1 : -1) * (trust ? trust[from] : 1) : 0;
        if (weights[to] !== 1) isPlain = false;
      }
    }
    return isPlain;
  }

  allocate(layers = 1): Plane {
    return new Plane(this.domain.width, this.domain.height * this.domain.depth * layers);
  }

  /** Returns the deviance of the photons in the first planes of `predicted`, and replaces them with its gradient. */
  evaluate(predicted: Plane): number {
    let value = 0;
    for (const [z, { photons, weights }] of this.#planes.entries()) {
      const plane = predicted.part(this.domain.height, z);
      const observed = plane.part(photons.height, 0);
      addConstant(this.#lift, observed);
      value += poissonMisfit(observed, photons, weights, LEAST_SHIFT, 1);
      plane.samples.fill(0, observed.length);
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
    for (const [z, plane] of this.#planes.entries()) {
      const [{ samples }, photons, weights] = [
        out.part(this.domain.height, z),
        plane.photons.samples,
        plane.weights.samples,
      ];
      for (let at = 0; at < photons.length; at++) {
        const light = Math.max(0, photons[at] - this.#lift) + mean;
        samples[at] = (Math.abs(weights[at]) * light) / (light + shift);
      }
    }
    blur.adjoint(out, out);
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
}
