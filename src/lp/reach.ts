import type { OptimalityConditions } from "./conditions.js";
import type { SquaredResidual } from "./squared-residual.js";

/** The weight of the last epoch in the running geometric mean. More makes the scaling oscillate. */
const LEARNING_RATE = 0.4;
/** Reach follows a move to this power, so that an unknown which was given little room can earn it back. */
const MOVE_EXPONENT = 0.8;
/** An unknown that stood still counts as having made this share of the mean move. */
const LEAST_MOVE = 1e-3;
/** A mean move below this share of the mean size is rounding, and says nothing. */
const ROUNDING = 1e-15;

/**
 * When one half of the equations has held e⁷ times more of f than the other for a few epochs, the unknowns that
 * could relieve it are frozen. Their reach then grows, and the others' shrinks, by a small power of the excess.
 */
const TOLERATED_LOG_IMBALANCE = 7;
const IMBALANCE_LEARNING_RATE = 0.3;
const IMBALANCE_EXPONENT = 0.025;
/** Keeps a half whose residual is exactly 0 from counting without limit. */
const LARGEST_LOG_IMBALANCE = 30;

/** The range of x or of y among the unknowns, and their mean reach in the matrix's units. */
interface Block {
  from: number;
  to: number;
  mean: number;
}

/**
 * How far each element of x and y is expected to move in the next epoch, learnt from the last ones. APG's error
 * bound is Σ moveⱼ² / stepⱼ, which is least when the steps are shared out in proportion to the moves.
 */
export class Reach {
  private readonly sides: Block[];
  /** Each reach, relative to its side's mean and its unit. */
  private readonly shape: Float32Array;
  /** x and y at the start of the epoch; while learning, the moves. */
  private readonly previous: Float64Array;
  /** The running mean of log(dual part of f / primal part). */
  private logImbalance = 0;
  private readonly firstRatio: number;

  constructor(
    private readonly conditions: OptimalityConditions,
    private readonly units: Float64Array,
    start: Float64Array,
  ) {
    const { columns, equations } = conditions;
    this.shape = new Float32Array(equations).fill(1);
    this.previous = start.slice(0, equations);
    // At first x is taken to be as large as b, and y as large as c.
    this.sides = [
      { from: 0, to: columns, mean: this.typicalRightSide(columns, equations) },
      { from: columns, to: equations, mean: this.typicalRightSide(0, columns) },
    ];
    this.firstRatio = this.sides[0].mean / this.sides[1].mean;
  }

  write(reach: Float64Array): void {
    for (const { from, to, mean } of this.sides) {
      for (let j = from; j < to; j++) reach[j] = mean * this.shape[j] * this.units[j];
    }
  }

  /** Takes in the epoch that ended at z, whose residuals `f` holds. */
  learn(z: Float64Array, f: SquaredResidual): void {
    const parts = f.parts();
    const moves = this.measureMoves(z, f, parts.primal + parts.dual);
    const { shape, units } = this;
    for (const side of this.sides) {
      let total = 0;
      let size = 0;
      for (let j = side.from; j < side.to; j++) {
        total += moves[j] / units[j];
        size += Math.abs(z[j]) / units[j];
      }
      const mean = Math.max(total, ROUNDING * size) / (side.to - side.from);
      if (!(mean > 0)) continue;
      side.mean *= (mean / side.mean) ** LEARNING_RATE;
      for (let j = side.from; j < side.to; j++) {
        const relativeMove = moves[j] / (units[j] * mean) + LEAST_MOVE;
        shape[j] = Math.exp(
          (1 - LEARNING_RATE) * Math.log(shape[j]) + LEARNING_RATE * MOVE_EXPONENT * Math.log(relativeMove),
        );
      }
    }
    this.previous.set(z.subarray(0, this.previous.length));
    this.rebalance(Math.log(parts.dual / parts.primal) || 0);
  }

  private rebalance(logImbalance: number): void {
    const bounded = clamp(logImbalance, LARGEST_LOG_IMBALANCE);
    this.logImbalance += IMBALANCE_LEARNING_RATE * (bounded - this.logImbalance);
    const excess = this.logImbalance - clamp(this.logImbalance, TOLERATED_LOG_IMBALANCE);
    const [x, y] = this.sides;
    // A half may also be large because it is slow. Favouring its multipliers without end would throw them far off.
    if (excess * Math.log(x.mean / y.mean / this.firstRatio) >= 0) return;
    x.mean *= Math.exp(IMBALANCE_EXPONENT * excess);
    y.mean /= Math.exp(IMBALANCE_EXPONENT * excess);
  }

  /**
   * The move that each unknown made, plus the move that is asked of it: an equation's weighted residual is the
   * change that the method of multipliers would make to its multiplier. Without that second part, a side that
   * is given short steps moves little, gets shorter steps still, and freezes.
   */
  private measureMoves(
    z: Float64Array,
    { weights, weightedResiduals }: SquaredResidual,
    asked: number,
  ): Float64Array {
    const { conditions, previous: moves } = this;
    let made = 0;
    for (let j = 0; j < moves.length; j++) {
      moves[j] = Math.abs(z[j] - moves[j]);
      made += moves[j] ** 2 / weights[conditions.equationOf(j)];
    }
    const toSameSize = asked > 0 ? Math.sqrt(made / asked) : 0;
    for (let j = 0; j < moves.length; j++)
      moves[j] += toSameSize * Math.abs(weightedResiduals[conditions.equationOf(j)]);
    return moves;
  }

  /** The root mean square, in the matrix's units, over the equations that these unknowns multiply. */
  private typicalRightSide(from: number, to: number): number {
    const { conditions, units } = this;
    let sum = 0;
    for (let j = from; j < to; j++) sum += (conditions.rightSides[conditions.equationOf(j)] * units[j]) ** 2;
    return Math.sqrt(sum / (to - from)) || 1;
  }
}

function clamp(value: number, limit: number): number {
  return Math.min(limit, Math.max(-limit, value));
}
