import type { CanonicalForm, Point } from "./canonical.js";
import { type LinearProgram, senseSign } from "./program.js";
import { ResidualMeter, type Residuals } from "./residuals.js";

interface MeasuredPoint extends Point {
  objective: number;
  residuals: Residuals;
}

/** Of the points seen so far, the one whose worst residual in the original program is least. */
export class BestPoint {
  private readonly meter: ResidualMeter;
  private best: MeasuredPoint;
  private spare: Point;

  constructor(
    private readonly program: LinearProgram,
    private readonly form: CanonicalForm,
    first: Point,
  ) {
    const allocate = () => ({
      x: new Float64Array(program.costs.length),
      y: new Float64Array(program.rowLower.length),
    });
    this.meter = new ResidualMeter(program);
    this.best = this.measure(first, allocate());
    this.spare = allocate();
  }

  consider(canonical: Point): void {
    const candidate = this.measure(canonical, this.spare);
    if (this.worstResidual(candidate) < this.worstResidual())
      [this.best, this.spare] = [candidate, this.best];
  }

  worstResidual({ residuals } = this.best): number {
    return Math.max(residuals.primal, residuals.dual, residuals.gap);
  }

  /** With multipliers for the program's own sense. */
  report(): MeasuredPoint {
    const sign = senseSign(this.program);
    // Adding 0 turns −0 into 0.
    return {
      ...this.best,
      x: this.best.x.map((value) => value + 0),
      y: this.best.y.map((value) => sign * value + 0),
    };
  }

  private measure(canonical: Point, { x, y }: Point): MeasuredPoint {
    this.form.restorePoint(canonical, { x, y });
    return { x, y, ...this.meter.measure({ x, y }) };
  }
}
