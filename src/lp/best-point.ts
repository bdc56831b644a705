import type { CanonicalForm, Point } from "./canonical.js";
import { type LinearProgram, senseSign } from "./program.js";
import { type Measurement, ResidualMeter } from "./residuals.js";

type MeasuredPoint = Point & Measurement;

/** Of the points seen so far, the one whose worst residual in the original program is least. */
export class BestPoint {
  /** What the gap of the latest point is relative to. */
  gapScale = 0;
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
  report(): Omit<MeasuredPoint, "gapScale"> {
    const { objective, x, y, residuals } = this.best;
    const sign = senseSign(this.program);
    // Adding 0 turns −0 into 0.
    return {
      objective,
      residuals,
      x: x.map((value) => value + 0),
      y: y.map((value) => sign * value + 0),
    };
  }

  private measure(canonical: Point, { x, y }: Point): MeasuredPoint {
    this.form.restorePoint(canonical, { x, y });
    const measurement = this.meter.measure({ x, y });
    this.gapScale = measurement.gapScale;
    return { x, y, ...measurement };
  }
}
