/** What one step reports about the move d = next − y. */
export interface Move {
  /** ‖d‖² */
  squaredLength: number;
  /** ⟨∇f(y), d⟩ */
  slope: number;
  /** ⟨y − next, next − x⟩: positive when the momentum carried y too far. */
  overshoot: number;
}

/** The vectors of a problem and the few operations on them that the solver needs. */
export interface Space<V> {
  /** The number of variables under the barrier. */
  readonly size: number;
  allocate(): V;
  copy(from: V, to: V): void;
  /** Σ log xⱼ */
  sumLog(x: V): number;
  /**
   * The fused step. With v = y − gradient / lipschitz, writes next = (v + √(v² + 4t)) / 2 and
   * nextY = next + momentum · (next − x), and fills `move`. The outputs alias no input.
   * A space may give each unknown a step of its own: dⱼ then multiplies gradientⱼ and t, and divides the terms
   * of the move's `squaredLength` and `overshoot`. The Lipschitz constant is then one in that metric.
   */
  step(
    x: V,
    y: V,
    gradient: V,
    lipschitz: number,
    t: number,
    momentum: number,
    next: V,
    nextY: V,
    move: Move,
  ): void;
}

/**
 * A convex f that is positive on the orthant. APG evaluates it outside too, and loses its momentum wherever f
 * is not positive and finite there.
 */
export interface Objective<V> {
  /** Returns f(x) and writes ∇f(x). */
  valueAndGradient(x: V, gradient: V): number;
  /** f(x) alone, where that is cheaper. */
  value?(x: V): number;
  /** A Lipschitz constant of ∇f. Without one the solver backtracks. */
  readonly lipschitz?: number;
  /** Where backtracking starts: 1 by default. */
  readonly lipschitzGuess?: number;
}

export interface Problem<V> {
  space: Space<V>;
  objective: Objective<V>;
  /** Strictly positive. The solver uses it as one of its work vectors. */
  start: V;
  /** For steps that follow the iterate: sets the space's steps for y, which it may first draw back towards x. */
  rescale?(y: V, x: V): void;
}

/** Steps in proportion to y need y > 0, so momentum may take it no lower than this share of x. */
export const LEAST_SHARE_OF_X = 0.2;
