// Bindings of assembly/estimate/statistics.ts.
import { callKernel } from "./call.js";
import { rowOf, Sums, scoped } from "./memory.js";

/** The least value that `share` of the weight lies at or below, or 0 if there is none. No value may be negative. */
export const weightedQuantile = (values: number[], weights: number[], share: number): number =>
  scoped(() => callKernel("weightedQuantile", rowOf(values), rowOf(weights), values.length, share));

/** matrix⁻¹ · vector. Only the lower triangle of the positive definite matrix is read. */
export function solvePositive(matrix: ArrayLike<number>, vector: ArrayLike<number>): Float64Array {
  return scoped(() => {
    const [factor, solved] = [new Sums(matrix.length), new Sums(vector.length)];
    factor.values.set(matrix);
    solved.values.set(vector);
    callKernel("solvePositive", factor, solved, vector.length);
    return solved.values.slice();
  });
}
