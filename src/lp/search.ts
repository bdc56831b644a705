import type { Problem } from "../solver/problem.js";
import { BoundedSpace } from "./bounded-space.js";
import type { CanonicalForm, Point } from "./canonical.js";
import { OptimalityConditions } from "./conditions.js";
import { equilibrate } from "./equilibrate.js";
import { refutedSide } from "./farkas.js";
import type { Side } from "./program.js";
import { Reach } from "./reach.js";
import { Scaling } from "./scaling.js";
import { SquaredResidual } from "./squared-residual.js";

/** The problems that the solver is given, one an epoch: the same conditions, weighted and centred anew. */
export class Search {
  private readonly conditions: OptimalityConditions;
  private readonly space: BoundedSpace;
  private readonly f: SquaredResidual;
  private readonly units: Float64Array;
  private readonly reach: Reach;
  private readonly scaling: Scaling;
  private readonly scratch: Float64Array;
  private z: Float64Array;

  constructor(form: CanonicalForm) {
    const matrix = form.buildMatrix();
    this.units = equilibrate(matrix, form.rows);
    this.conditions = new OptimalityConditions(form, matrix);
    this.space = new BoundedSpace(this.conditions);
    this.f = new SquaredResidual(this.conditions);
    this.scaling = new Scaling(this.conditions, this.f, this.space.metric);
    this.scratch = this.conditions.unknownVector();
    // The point nearest to 0. It may lie on the bounds, since the first prox lifts it off them.
    const { lower, upper } = this.conditions;
    this.z = this.space.allocate();
    for (let j = 0; j < this.z.length; j++) this.z[j] = Math.min(Math.max(0, lower[j]), upper[j]);
    this.reach = new Reach(this.conditions, this.units, this.z);
  }

  point(): Point {
    return this.conditions.point(this.z);
  }

  beginEpoch(allowedGap: number): Problem<Float64Array> {
    this.f.centreGap(this.z, allowedGap);
    this.scaling.choose(this.z, this.reach, this.scratch);
    this.space.releaseAllBut(this.z);
    return { space: this.space, objective: this.f, start: this.z };
  }

  /** Learns from the epoch that ended at z. Returns the side of the program that it shows to be infeasible, if any. */
  endEpoch(z: Float64Array): Side | undefined {
    const { conditions, f, units, scratch } = this;
    this.z = z;
    f.valueAndGradient(z, scratch);
    this.reach.learn(z, f);
    // Where there is no solution, either the residuals settle on a proof or the iterate runs off along one.
    return (
      refutedSide(conditions, units, z, f.weightedResiduals, scratch) ??
      refutedSide(conditions, units, z, conditions.writeMultipliers(z, f.weightedResiduals), scratch)
    );
  }
}
