// The first half of a round, as training/search.py defines it: a crop is sharpened under the present PSF.
import type { Psf } from "../../psf/psf.js";
import { reciprocal, shortfall, squareRoot, squash } from "../../wasm/curves.js";
import { Fft } from "../../wasm/fft.js";
import { pooled } from "../../wasm/layers.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { addProduct, affine, blend, dot, multiply } from "../../wasm/pointwise.js";
import { clampTo, curve, forwardDifferences, uncurve } from "../../wasm/search.js";
import { FEATURE_LIMIT, UNet } from "../unet.js";
import { weightsOf } from "../weights.js";
import { LocalContrast } from "./contrast.js";
import { curvatureOf, MEMORY_LIMIT, noiseOf, type Reading } from "./head.js";

/** Luma, in planes whose sides are FFT sizes. */
export interface Crop {
  tones: Plane;
  /** The share of each sample that is clipped. */
  clipped: Plane;
  /** 1 where the sample is evidence, fading to 0 towards edges and holes. */
  window: Plane;
}

// The trainer's constants: the weights hold for these alone.
/** Evidence fades out over this share of the PSF's side. */
export const FADE_SHARE = 0.45;
const DETAIL_SIGMA = 4;
const LATENT = { least: -0.1, most: 6 };
const RIDGE = { least: 0.004, perNoise: 1.5, fresh: 2.5 };
/** Where each input and output lies in the network's stack of planes. */
const IN = {
  detail: 0,
  latent: 1,
  fresh: 2,
  step: 3,
  unexplained: 4,
  tones: 5,
  unit: 6,
  clipped: 7,
  hidden: 8,
  count: 12,
};
const OUT = { taken: 0, beliefs: 1, correction: 5, drawn: 6, count: 8 };

/** Holds WASM memory: use it within one `scoped` call. */
export class LatentStep {
  readonly fft: Fft;
  readonly latent: Plane;
  /**
   * Four pairs of slopes, each weighed by how far it is to be believed: the latent image's, a sketch's, those of what the
   * latent image leaves unexplained, and the crop's own. Until the first round, the first pair is the crop's, evened out.
   */
  readonly slopes: Plane;
  readonly #crop: Crop;
  readonly #net: UNet;
  readonly #inputs: Plane;
  /** The crop without its detail. */
  readonly #base: Plane;
  readonly #contrast: LocalContrast;

  constructor(crop: Crop) {
    const { width, height } = crop.tones;
    this.#crop = crop;
    this.fft = new Fft(width, height);
    this.#net = new UNet(weightsOf("search"), width, height, "latent_net");
    this.#inputs = new Plane(width, IN.count * height);
    this.slopes = new Plane(width, OUT.count * height);
    [this.latent, this.#base] = this.#planes(2);
    this.#contrast = new LocalContrast(crop.tones, crop.window, this.fft, this.#pair(0));
    this.latent.copyFrom(crop.tones);
    scoped(() => this.#describeCrop());
  }

  /** Moves `latent` and fills `slopes`. Returns what the head reads of it. */
  run(psf: Psf, reading: Reading, conditions: number[]): number[] {
    return scoped(() => {
      const { tones, window } = this.#crop;
      const [curvature, response] = [curvatureOf(reading), this.fft.response(psf)];
      const [seen, step, spare, weighed] = this.#planes(4);
      const logMeanSquare = (plane: Plane, gain: number, least: number): number => {
        multiply(plane, window, weighed);
        return Math.log((gain * dot(plane, weighed)) / plane.length + least) / 2;
      };
      curve(tones, curvature, seen);
      this.#describeSteps(seen, response, reading, step);
      const coarse = this.#net.encode(this.#inputs, conditions);
      this.#net.decode(this.slopes);
      this.#net.memory.clamp(MEMORY_LIMIT);

      const out = this.slopes.layers(OUT.count);
      squash(out[OUT.taken], 0, 1, spare);
      multiply(spare, step, spare);
      addProduct(out[OUT.correction], this.#contrast.unit, spare);
      blend(1, this.latent, 0.5, spare, this.latent);
      clampTo(LATENT.least, LATENT.most, this.latent);
      this.#pairSlopes(seen, response, curvature);

      const unexplained = this.#inputs.layers(IN.count)[IN.unexplained];
      clampTo(-FEATURE_LIMIT, FEATURE_LIMIT, unexplained);
      blend(1, this.latent, -1, tones, spare);
      return [...pooled(coarse).means, logMeanSquare(unexplained, 1, 1e-3), logMeanSquare(spare, 1e3, 1e-2)];
    });
  }

  #planes(count: number): Plane[] {
    return Array.from({ length: count }, () => this.fft.allocatePlane());
  }

  #pair(index: number): Plane {
    return this.slopes.part(this.fft.height, 2 * index, 2);
  }

  /** All that does not change from round to round. */
  #describeCrop(): void {
    const { tones, clipped, window } = this.#crop;
    const [[weight], { unit }] = [this.#planes(1), this.#contrast];
    this.fft.convolve(tones, this.fft.gaussian(DETAIL_SIGMA), this.#base);
    const inputs = this.#inputs.layers(IN.count);
    squareRoot(unit, weight);
    affine(4, weight, -1, inputs[IN.unit]);
    affine(2, tones, -1, inputs[IN.tones]);
    affine(2, clipped, 0, inputs[IN.clipped]);
    affine(-1, window, 1, inputs[IN.hidden]);
    reciprocal(weight, 0, weight);
    for (const slope of this.#pair(0).layers(2)) multiply(slope, weight, slope);
  }

  /** One Fourier step from the crop itself, which forgets earlier PSFs, and one from the latent image. */
  #describeSteps(seen: Plane, response: Plane, reading: Reading, step: Plane): void {
    const { tones, clipped, window } = this.#crop;
    const [curvature, inputs] = [curvatureOf(reading), this.#inputs.layers(IN.count)];
    const ridge = RIDGE.least + RIDGE.perNoise * noiseOf(reading);
    const [residual, linear] = this.#planes(2);
    const stepFrom = (start: Plane, weight: number, out: Plane): void => {
      this.fft.convolve(start, response, residual);
      shortfall(seen, residual, clipped, residual);
      multiply(residual, window, residual);
      this.fft.invert(residual, response, weight, out);
      blend(1, start, 1, out, out);
      uncurve(out, curvature, out);
    };
    stepFrom(seen, RIDGE.fresh * ridge, inputs[IN.fresh]);
    curve(this.latent, curvature, linear);
    stepFrom(linear, ridge, step);
    blend(1, step, -1, this.latent, step);
    blend(1, seen, -1, residual, residual);
    uncurve(residual, curvature, residual);

    blend(1, tones, -1, this.#base, inputs[IN.detail]);
    blend(1, this.latent, -1, this.#base, inputs[IN.latent]);
    blend(1, inputs[IN.fresh], -1, this.#base, inputs[IN.fresh]);
    affine(2, step, 0, inputs[IN.step]);
    blend(4, tones, -4, residual, inputs[IN.unexplained]);
    reciprocal(this.#contrast.unit, 0, linear);
    for (const plane of inputs.slice(0, IN.tones)) multiply(plane, linear, plane);
  }

  /** Turns the network's outputs, which lie in `slopes`, into the four pairs. */
  #pairSlopes(seen: Plane, response: Plane, curvature: number): void {
    const { width, height } = this.fft;
    const [beliefs, drawn] = [4, 2].map((count) => new Plane(width, count * height));
    const [linear] = this.#planes(1);
    squash(this.slopes.part(height, OUT.beliefs, 4), 0, 1, beliefs);
    drawn.copyFrom(this.slopes.part(height, OUT.drawn, 2));
    const { slope: drawnUnit, evenness } = this.#contrast.weights(curvature);
    multiply(drawnUnit, this.#contrast.unit, drawnUnit);
    for (const plane of drawn.layers(2)) multiply(plane, drawnUnit, plane);

    curve(this.latent, curvature, linear);
    forwardDifferences(linear, this.#pair(0));
    blend(1, this.#pair(0), 0.5, drawn, this.#pair(1));
    this.fft.convolve(linear, response, linear);
    blend(1, seen, -1, linear, linear);
    forwardDifferences(linear, this.#pair(2));
    forwardDifferences(seen, this.#pair(3));
    for (const [i, belief] of beliefs.layers(4).entries()) {
      multiply(belief, evenness, belief);
      for (const slope of this.#pair(i).layers(2)) multiply(slope, belief, slope);
    }
  }
}
