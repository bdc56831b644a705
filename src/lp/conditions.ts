import type { CanonicalForm, Point } from "./canonical.js";
import { paddedBytes, Workspace } from "./kernels.js";
import type { SparseMatrix } from "./program.js";
import { SlicePlan, type Slices } from "./sliced-matrix.js";
import { indicesWhere, transpose } from "./sparse.js";

/** How many vectors of each length a solve keeps in the workspace. Pages that are never written cost nothing. */
const UNKNOWN_VECTORS = 12;
const EQUATION_VECTORS = 6;
const SCALAR_BYTES = 64;

/** Slacks that enter their equations with one sign. */
interface SlackGroup {
  /** The index of the first among the unknowns. */
  first: number;
  equations: Int32Array;
  sign: number;
}

/**
 * The optimality conditions of a canonical program, as linear equations Kz = h in z = (x, y, w, s, q):
 *
 *     Ax − w = b          w ≥ 0 and y ≥ 0 for each inequality
 *     Aᵀy + s − q = c     s ≥ 0 for each lower bound, q ≥ 0 for each upper bound
 *
 * and the gap c·x − b·y − lower·s + upper·q ≤ 0. The first `rows` equations are the primal ones.
 */
export class OptimalityConditions {
  readonly workspace: Workspace;
  readonly rows: number;
  readonly columns: number;
  readonly equations: number;
  readonly unknowns: number;
  /** h */
  readonly rightSides: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly slackGroups: SlackGroup[] = [];
  private readonly byRows: Slices;
  private readonly byColumns: Slices;

  constructor(form: CanonicalForm, matrix: SparseMatrix) {
    const { rows, columns } = form;
    this.rows = rows;
    this.columns = columns;
    this.equations = rows + columns;
    const w = indicesWhere(rows, (i) => !form.isEquality(i));
    const s = indicesWhere(columns, (j) => form.lower(j) > -Infinity).map((j) => rows + j);
    const q = indicesWhere(columns, (j) => form.upper(j) < Infinity).map((j) => rows + j);
    this.unknowns = this.equations + w.length + s.length + q.length;

    const rowPlan = new SlicePlan(transpose(matrix, rows));
    const columnPlan = new SlicePlan(matrix);
    this.workspace = new Workspace(
      rowPlan.bytes +
        columnPlan.bytes +
        [w, s, q].reduce((bytes, slacks) => bytes + paddedBytes(slacks.byteLength), SCALAR_BYTES) +
        UNKNOWN_VECTORS * paddedBytes(8 * this.unknowns) +
        EQUATION_VECTORS * paddedBytes(8 * this.equations),
    );
    this.byRows = rowPlan.write(this.workspace);
    this.byColumns = columnPlan.write(this.workspace);
    this.addSlackGroup(w, -1);
    this.addSlackGroup(s, 1);
    this.addSlackGroup(q, -1);

    this.rightSides = this.equationVector();
    this.lower = this.unknownVector();
    this.upper = this.unknownVector().fill(Infinity);
    for (let i = 0; i < rows; i++) {
      this.rightSides[i] = form.rightSide(i);
      if (form.isEquality(i)) this.lower[columns + i] = -Infinity;
    }
    for (let j = 0; j < columns; j++) {
      this.rightSides[rows + j] = form.cost(j);
      this.lower[j] = form.lower(j);
      this.upper[j] = form.upper(j);
    }
  }

  unknownVector(): Float64Array {
    return this.workspace.doubles(this.unknowns);
  }

  equationVector(): Float64Array {
    return this.workspace.doubles(this.equations);
  }

  /** The x and y of z, as views. */
  point(z: Float64Array): Point {
    return { x: z.subarray(0, this.columns), y: z.subarray(this.columns, this.equations) };
  }

  /** The equation that an element of x or y is the multiplier of. */
  equationOf(unknown: number): number {
    return unknown < this.columns ? this.rows + unknown : unknown - this.columns;
  }

  /** Writes μ = (−y, x), the multipliers of the equations that z holds. */
  writeMultipliers(z: Float64Array, out: Float64Array): Float64Array {
    const { x, y } = this.point(z);
    for (let i = 0; i < y.length; i++) out[i] = -y[i];
    out.set(x, y.length);
    return out;
  }

  /** out = Kz, or |K|z. */
  multiply(z: Float64Array, out: Float64Array, magnitudes = false): void {
    const { kernels } = this.workspace;
    const product = magnitudes ? kernels.multiplyMagnitudes : kernels.multiply;
    const from = z.byteOffset;
    const to = out.byteOffset;
    product(this.byRows.start, this.byRows.end, from, to);
    product(this.byColumns.start, this.byColumns.end, from + 8 * this.columns, to + 8 * this.rows);
    for (const { first, equations, sign } of this.slackGroups) {
      kernels.addSlacks(equations.length, equations.byteOffset, magnitudes ? 1 : sign, from + 8 * first, to);
    }
  }

  /** out = Kᵀr, or |K|ᵀr. */
  multiplyTransposed(r: Float64Array, out: Float64Array, magnitudes = false): void {
    const { kernels } = this.workspace;
    const product = magnitudes ? kernels.multiplyMagnitudes : kernels.multiply;
    const from = r.byteOffset;
    const to = out.byteOffset;
    product(this.byColumns.start, this.byColumns.end, from, to);
    product(this.byRows.start, this.byRows.end, from + 8 * this.rows, to + 8 * this.columns);
    for (const { first, equations, sign } of this.slackGroups) {
      kernels.gatherSlacks(
        equations.length,
        equations.byteOffset,
        magnitudes ? 1 : sign,
        to + 8 * first,
        from,
      );
    }
  }

  /** Adds the gap's coefficients to `out`. */
  addGapCoefficients(out: Float64Array): void {
    const { rows, columns, rightSides } = this;
    for (let j = 0; j < columns; j++) out[j] += rightSides[rows + j];
    for (let i = 0; i < rows; i++) out[columns + i] -= rightSides[i];
    const [, s, q] = this.slackGroups;
    for (let k = 0; k < s.equations.length; k++) out[s.first + k] -= this.lower[s.equations[k] - rows];
    for (let k = 0; k < q.equations.length; k++) out[q.first + k] += this.upper[q.equations[k] - rows];
  }

  private addSlackGroup(equations: Int32Array, sign: number): void {
    const first = this.slackGroups.reduce((count, group) => count + group.equations.length, this.equations);
    this.slackGroups.push({ first, equations: this.workspace.integers(equations), sign });
  }
}
