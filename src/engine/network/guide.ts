// The guide, as training/guide.py defines it: Fourier steps and the network in turn. After Zhang, Van Gool and
// Timofte, "Deep unfolding network for image super-resolution", CVPR 2020.
import { fromTones, kneeOf, makePositive, shortfall, squash, toTones } from "../wasm/curves.js";
import { Plane, scoped } from "../wasm/memory.js";
import {
  addProduct,
  affine,
  blend,
  dot,
  fromOpponent,
  multiply,
  raiseTo,
  toOpponent,
} from "../wasm/pointwise.js";
import { UNet } from "./unet.js";
import { weightsOf } from "./weights.js";

/** What the network is told of the whole picture. */
export interface Conditions {
  /** Root mean square, in the stored values' luma. */
  noise: number;
  /** The error that the PSF's own error would add, as a share of the scene's contrast. */
  misfit: number;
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
const DISTINCT_PASSES = 4;
const USUAL = { noise: 0.008, misfit: 0.15, weight: 0.25 };
const LEAST = { misfit: 0.05, weight: 0.015 };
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

/** One tile on its way through the passes. */
class Unrolling {
  readonly guide: Plane;
  readonly residual: Plane;
  readonly weights: Plane;
  /** How far the last pass moved the guide's luma: root mean square, in tones. */
  moved = Infinity;
  readonly #evidence: Evidence;
  readonly #blur: Filters;
  readonly #knee: number;
  readonly #net: UNet;
  readonly #stack: Plane;
  readonly #trust: Plane;
  /** In tones, as luma and chromas: the observation, the guide, and the Fourier step from it. */
  readonly #seen: Plane;
  readonly #centre: Plane;
  readonly #step: Plane;

  constructor(evidence: Evidence, blur: Filters, isLight: boolean, { guide, residual, weights }: Guidance) {
    const { width, height } = evidence.observed;
    this.guide = guide;
    this.residual = residual;
    this.weights = weights;
    this.#evidence = evidence;
    this.#blur = blur;
    this.#knee = kneeOf(isLight);
    this.#net = new UNet(weightsOf("guide"), width, height);
    this.#stack = new Plane(width, IN.count * height);
    this.#trust = new Plane(width, height);
    [this.#seen, this.#centre, this.#step] = [0, 1, 2].map(() => new Plane(width, 3 * height));
    guide.copyFrom(evidence.values);
    this.#trust.copyFrom(evidence.observed);
    this.#toOpponentTones(guide, this.#seen);
    this.#centre.copyFrom(this.#seen);
  }

  pass(number: number, { noise, misfit, isLight }: Conditions): void {
    const stage = Math.min(number, DISTINCT_PASSES - 1);
    const state = [Math.log(noise / USUAL.noise), Math.log((misfit + LEAST.misfit) / USUAL.misfit)];
    const slopes = weightsOf("guide").couplings.data.subarray(9 * stage);
    const couplings = [0, 3, 6].map((at) =>
      Math.exp(slopes[at] + slopes[at + 1] * state[0] + slopes[at + 2] * state[1]),
    );
    this.#describe(couplings);
    const stages = Array.from({ length: DISTINCT_PASSES }, (_, i) => (i === stage ? 1 : 0));
    this.#net.encode(this.#stack, [...stages, ...state, isLight ? 0 : 1], number > 0);
    this.#net.decode(this.#planes(0, OUT.count));
    this.#advance();
  }

  finish(): void {
    makePositive(this.#planes(OUT.weights, 2), LEAST.weight, USUAL.weight, this.weights);
    this.#measureResidual();
    this.#trustResidual();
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
    raiseTo(0, centre);
    fromTones(centre, this.#knee, this.guide);
    toOpponent(centre, 0);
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

/** The `passes` end early, though never before the second, once one moves the guide by less than `settled`. */
export function runGuide(
  evidence: Evidence,
  blur: Filters,
  conditions: Conditions,
  passes: number,
  settled = 0,
): Guidance {
  const { width, height } = evidence.observed;
  const [guide, residual, weights] = [3, 3, 2].map((count) => new Plane(width, count * height));
  const guidance = { guide, residual, weights };
  scoped(() => {
    const unrolling = new Unrolling(evidence, blur, conditions.isLight, guidance);
    for (let number = 0; number < passes; number++) {
      unrolling.pass(number, conditions);
      if (number > 0 && unrolling.moved < settled) break;
    }
    unrolling.finish();
  });
  return guidance;
}
