// The guide, as training/guide.py defines it: Fourier steps and the network in turn. After Zhang, Van Gool and
// Timofte, "Deep unfolding network for image super-resolution", CVPR 2020.

import { fromTones, kneeOf, makePositive, shortfall, squash, toTones } from "../wasm/curves.js";
import { dense, spreadCells } from "../wasm/layers.js";
import { Plane, repeated, scoped } from "../wasm/memory.js";
import {
  addProduct,
  affine,
  blend,
  dot,
  fromOpponent,
  highest,
  multiply,
  raiseTo,
  toOpponent,
} from "../wasm/pointwise.js";
import { enlargeInto, summedCells } from "../wasm/samples.js";
import { clampTo } from "../wasm/search.js";
import { spreadingLayer } from "./packing.js";
import type { GreyCrop } from "./scout.js";
import { UNet } from "./unet.js";
import { weightsOf } from "./weights.js";

/** What the network is told of the whole picture. */
export interface Conditions {
  /** Root mean square, in the stored values' luma. */
  noise: number;
  /** The error that the PSF's own error would add, as a share of the scene's contrast. */
  mismatch: number;
  isLight: boolean;
}

export interface Evidence {
  /** R, G and B, and for each 1 where it is clipped. */
  values: Plane;
  clipped: Plane;
  /** One plane: 1 where the pixel is observed. */
  observed: Plane;
}

export interface Filters {
  apply(plane: Plane, out: Plane): void;
  invert(plane: Plane, weight: number, out: Plane): void;
  halved(): Filters;
}

export interface Guidance {
  /** R, G and B: what the picture probably is. */
  guide: Plane;
  /** Luma and the chromas of what the guide leaves unexplained, as far as it is to be trusted. */
  residual: Plane;
  /** How firmly to hold luma, and chroma, to the guide. */
  weights: Plane;
}

// The trainer's constants: the weights hold for these alone.
const HALF_PASSES = 2;
const USUAL = { noise: 0.008, mismatch: 0.15, weight: 0.25 };
const LEAST = { mismatch: 0.05, weight: 0.015 };
const GAINS = { step: 4, residual: 12, correction: 0.1 };
const SHIFTS = { gate: -0.3, trust: 1.5 };
/** Where each input and output starts in the network's stack of planes. */
const IN = {
  centre: 0,
  step: 3,
  firm: 6,
  seen: 7,
  unexplained: 10,
  clipped: 13,
  hidden: 14,
  doubt: 15,
  count: 16,
};
const OUT = { correction: 0, gates: 3, trust: 5, weights: 6, count: 8 };

/** What one pass hands to the next, and the last to the solver. */
interface State extends Guidance {
  size: "halved" | "full";
  net: UNet;
  trust: Plane;
}

function stateFor(
  size: State["size"],
  { width, height }: Plane,
  guidance = guidanceFor(width, height),
): State {
  const net = new UNet(weightsOf("guide"), width, height, `${size}.net`);
  return { ...guidance, size, net, trust: new Plane(width, height) };
}

function guidanceFor(width: number, height: number): Guidance {
  const [guide, residual, weights] = [3, 3, 2].map((count) => new Plane(width, count * height));
  return { guide, residual, weights };
}

/** One tile on its way through the passes of one size. */
class Unrolling {
  readonly guide: Plane;
  readonly residual: Plane;
  /** How far the last pass moved the guide's luma: root mean square, in tones. */
  moved = Infinity;
  readonly #evidence: Evidence;
  readonly #blur: Filters;
  readonly #knee: number;
  readonly #size: State["size"];
  readonly #net: UNet;
  readonly #stack: Plane;
  readonly #trust: Plane;
  /** In tones, as luma and chromas: the observation, the guide, and the Fourier step from it. */
  readonly #seen: Plane;
  readonly #centre: Plane;
  readonly #step: Plane;

  /** The state's `guide` holds the tones to start from. */
  constructor(evidence: Evidence, blur: Filters, knee: number, { size, guide, residual, net, trust }: State) {
    const { width, height } = trust;
    [this.guide, this.residual, this.#net, this.#trust] = [guide, residual, net, trust];
    [this.#evidence, this.#blur, this.#knee] = [evidence, blur, knee];
    this.#size = size;
    this.#stack = new Plane(width, IN.count * height);
    [this.#seen, this.#centre, this.#step] = [0, 1, 2].map(() => new Plane(width, 3 * height));
    this.#toOpponentTones(evidence.values, this.#seen);
    this.#centre.copyFrom(guide);
    this.#moveToCentre();
  }

  pass(number: number, { noise, mismatch, isLight }: Conditions): void {
    const stage = Math.min(number, 1);
    const state = [Math.log(noise / USUAL.noise), Math.log((mismatch + LEAST.mismatch) / USUAL.mismatch)];
    const slopes = weightsOf("guide")[`${this.#size}.couplings`].data.subarray(9 * stage);
    this.#describe(dense(slopes, new Float32Array(3), [1, ...state]).map(Math.exp));
    this.#net.encode(this.#stack, [1 - stage, stage, ...state, isLight ? 0 : 1]);
    this.#net.decode(this.#planes(0, OUT.count));
    this.#advance();
  }

  /** Starts a tile of twice the size from where this one has come. */
  handOver({ guide, trust, net }: State): void {
    fromOpponent(this.#centre, 0);
    const targets = [...guide.layers(3), trust];
    for (const [i, plane] of [...this.#centre.layers(3), this.#trust].entries())
      enlargeInto(plane, targets[i]);
    spreadCells(this.#net.memory, spreadingLayer(weightsOf("guide"), "carry", 2), net.memory);
  }

  finish(weights: Plane): void {
    makePositive(this.#planes(OUT.weights, 2), LEAST.weight, USUAL.weight, weights);
    this.#measureResidual();
    this.#trustResidual();
  }

  /** Takes the centre as R, G and B. */
  #moveToCentre(): void {
    raiseTo(0, this.#centre);
    fromTones(this.#centre, this.#knee, this.guide);
    toOpponent(this.#centre, 0);
  }

  #planes(first: number, count = 1): Plane {
    return this.#stack.part(this.#trust.height, first, count);
  }

  #toOpponentTones(values: Plane, out: Plane): void {
    toTones(values, this.#knee, out);
    toOpponent(out, 0);
  }

  #measureResidual(): void {
    const { values, clipped, observed } = this.#evidence;
    const residuals = this.residual.layers(3);
    for (const [i, plane] of this.guide.layers(3).entries()) this.#blur.apply(plane, residuals[i]);
    shortfall(values, this.residual, clipped, this.residual);
    for (const plane of residuals) multiply(plane, observed, plane);
  }

  #trustResidual(): void {
    for (const plane of this.residual.layers(3)) multiply(plane, this.#trust, plane);
    toOpponent(this.residual, 0);
  }

  /** Fills the network's input. The couplings are the Fourier step's for luma, for chroma, and for a firmer luma. */
  #describe([luma, chroma, firmer]: number[]): void {
    const { values, clipped, observed } = this.#evidence;
    const [step, centre, seen] = [this.#step, this.#centre, this.#seen];
    this.#measureResidual();
    const unexplained = this.#planes(IN.unexplained, 3);
    blend(1, values, -1, this.residual, unexplained);
    this.#toOpponentTones(unexplained, unexplained);
    blend(GAINS.residual, seen, -GAINS.residual, unexplained, unexplained);

    this.#trustResidual();
    const residuals = this.residual.layers(3);
    for (const [i, plane] of step.layers(3).entries())
      this.#blur.invert(residuals[i], i ? chroma : luma, plane);
    fromOpponent(step, 0);
    blend(1, step, 1, this.guide, step);
    this.#toOpponentTones(step, step);
    blend(1, step, -1, centre, step);
    affine(GAINS.step, step, 0, this.#planes(IN.step, 3));

    const [firm, grey] = [this.#planes(IN.firm), residuals[1]];
    this.#blur.invert(residuals[0], firmer, firm);
    meanOfColours(this.guide, grey);
    blend(1, firm, 1, grey, firm);
    for (const plane of [firm, grey]) toTones(plane, this.#knee, plane);
    blend(GAINS.step, firm, -GAINS.step, grey, firm);

    this.#planes(IN.centre, 3).copyFrom(centre);
    blend(GAINS.step, seen, -GAINS.step, centre, this.#planes(IN.seen, 3));
    meanOfColours(clipped, this.#planes(IN.clipped));
    affine(-1, observed, 1, this.#planes(IN.hidden));
    affine(-1, this.#trust, 1, this.#planes(IN.doubt));
  }

  /** Takes as much of the Fourier step as the network's gates allow, and its correction. */
  #advance(): void {
    const centre = this.#centre;
    const [gates, before] = [this.#planes(OUT.gates, 2), this.#planes(OUT.count)];
    before.copyFrom(centre.layers(3)[0]);
    squash(gates, SHIFTS.gate, 1, gates);
    for (const [i, plane] of this.#step.layers(3).entries()) {
      addProduct(gates.layers(2)[Math.min(i, 1)], plane, centre.layers(3)[i]);
    }
    blend(1, centre, GAINS.correction, this.#planes(OUT.correction, 3), centre);
    fromOpponent(centre, 0);
    this.#moveToCentre();
    blend(1, centre.layers(3)[0], -1, before, before);
    multiply(before, this.#evidence.observed, before);
    this.moved = Math.sqrt(dot(before, before) / (3 * before.length));
    squash(this.#planes(OUT.trust), SHIFTS.trust, 0.5, this.#trust);
  }
}

function meanOfColours(stack: Plane, out: Plane): void {
  const [red, green, blue] = stack.layers(3);
  blend(1, red, 1, green, out);
  blend(1 / 3, out, 1 / 3, blue, out);
}

/** The means of 2×2 pixels. One that is clipped makes the mean only a lower bound. */
function halved({ values, clipped, observed }: Evidence): Evidence {
  const anyClipped = summedCells(clipped, 1);
  clampTo(0, 1, anyClipped);
  return { values: summedCells(values, 1 / 4), clipped: anyClipped, observed: summedCells(observed, 1 / 4) };
}

/** How many passes a tile gets at full size. */
export interface Passes {
  usual: number;
  /** Where the first has found a light far brighter than white. */
  withLights: number;
  /** In tones. If the first moves the guide less, it is the only one. */
  leastMove: number;
}

export const exactly = (count: number): Passes => ({ usual: count, withLights: count, leastMove: 0 });

/** Times white. Paper and skies that merely clip stay under it. */
const LIGHT = 2;

/** The planes' sides are multiples of 16. */
export function runGuide(
  evidence: Evidence,
  blur: Filters,
  conditions: Conditions,
  { usual, withLights, leastMove }: Passes,
): Guidance {
  const [{ observed }, knee] = [evidence, kneeOf(conditions.isLight)];
  const guidance = guidanceFor(observed.width, observed.height);
  scoped(() => {
    const state = stateFor("full", observed, guidance);
    scoped(() => {
      const half = halved(evidence);
      const start = stateFor("halved", half.observed);
      toTones(half.values, knee, start.guide);
      start.trust.copyFrom(half.observed);
      const unrolling = new Unrolling(half, blur.halved(), knee, start);
      for (let number = 0; number < HALF_PASSES; number++) unrolling.pass(number, conditions);
      unrolling.handOver(state);
    });
    const unrolling = new Unrolling(evidence, blur, knee, state);
    unrolling.pass(0, conditions);
    const count = unrolling.moved < leastMove ? 1 : highest(unrolling.guide) > LIGHT ? withLights : usual;
    for (let number = 1; number < count; number++) unrolling.pass(number, conditions);
    unrolling.finish(guidance.weights);
  });
  return guidance;
}

/** The guide always sees three colours. */
export function greyEvidence({ values, clipped, window }: GreyCrop): Evidence {
  return { values: repeated(values, 3), clipped: repeated(clipped, 3), observed: window };
}
