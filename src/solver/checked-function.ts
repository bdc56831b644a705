import type { Objective } from "./problem.js";

/** Returns f(x) and writes ∇f(x) into `gradient`, which arrives filled with zeros. It must not change `x`. */
export type ConvexFunction = (x: Float64Array, gradient: Float64Array) => number;

/** Stands in for an f that has reached 0, and leaves the barrier's weight room above underflow. */
export const VANISHING_VALUE = 1e-200;

/** The caller's f, held to its promises on the orthant. Outside it the solver copes with any value. */
export class CheckedFunction implements Objective<Float64Array> {
  readonly lipschitzGuess: number;
  /** f and ∇f at the last point that `value` was given. */
  lastValue = 0;
  readonly lastGradient: Float64Array;

  constructor(
    private readonly f: ConvexFunction,
    start: Float64Array,
    readonly lipschitz: number | undefined,
  ) {
    this.lastGradient = new Float64Array(start.length);
    this.value(start);
    // A first step about as long as x itself, whatever the units of f.
    this.lipschitzGuess = largestMagnitude(this.lastGradient) / largestMagnitude(start) || 1;
  }

  value(x: Float64Array): number {
    this.lastValue = this.valueAndGradient(x, this.lastGradient);
    return this.lastValue;
  }

  valueAndGradient(x: Float64Array, gradient: Float64Array): number {
    const value = this.f(x, gradient.fill(0));
    if (typeof value !== "number")
      throw new TypeError(`f must return a number, but returned ${typeof value}`);
    const steepest = largestMagnitude(gradient);
    if (value > 0 && steepest < Infinity) return value;
    // A step that overflows f is too long, and backtracking shortens it.
    if (value === Infinity) return value;
    if (x.some((element) => element < 0)) return Number.NaN;
    // An f whose infimum is 0 can be rounded onto its minimum.
    if (value === 0 && steepest < Math.sqrt(VANISHING_VALUE) && this.lastValue > 0) return VANISHING_VALUE;
    if (!(value > 0)) throw new RangeError(`f must be positive for every x > 0, but is ${value}`);
    const at = gradient.findIndex((element) => !Number.isFinite(element));
    throw new RangeError(`the gradient of f must be finite, but its element ${at} is ${gradient[at]}`);
  }
}

/** ‖x‖∞, or NaN if an element is. */
export function largestMagnitude(x: Float64Array): number {
  let largest = 0;
  for (let j = 0; j < x.length; j++) largest = Math.max(largest, Math.abs(x[j]));
  return largest;
}
