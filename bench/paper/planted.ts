import type { LinearProgram } from "../../src/lp/index.js";
import { seededNormal, seededUniform } from "../../src/simulate/random.js";

const ENTRIES_PER_COLUMN = 4;
const COLUMNS_PER_ROW = 4;
/** The share of the variables that are positive at the planted optimum. */
const POSITIVE_SHARE = 0.25;

/**
 * A random sparse program over x ≥ 0, built round a primal and a dual solution that are complementary, so that its
 * optimum is known. Half of its rows are equations, a quarter are tight inequalities and a quarter slack ones.
 * Each row and column is multiplied by a factor between 0.1 and 10.
 */
export function plantedProgram(columns: number, seed: number): { program: LinearProgram; optimum: number } {
  const uniform = seededUniform(seed);
  const normal = seededNormal(seed + 1);
  const positive = () => 0.1 + uniform();
  const randomScale = () => 10 ** (2 * uniform() - 1);
  const rows = Math.max(ENTRIES_PER_COLUMN, Math.round(columns / COLUMNS_PER_ROW));
  const kindOf = (row: number) => (["equation", "tight", "equation", "slack"] as const)[row % 4];
  const rowScales = new Float64Array(rows).map(randomScale);
  const y = rowScales.map(
    (scale, i) => ({ equation: normal(), tight: positive(), slack: 0 })[kindOf(i)] / scale,
  );
  const rowLower = rowScales.map((scale, i) => (kindOf(i) === "slack" ? -positive() * scale : 0));
  const rowIndices = new Int32Array(ENTRIES_PER_COLUMN * columns);
  const values = new Float64Array(rowIndices.length);
  const costs = new Float64Array(columns);
  let optimum = 0;

  for (let j = 0; j < columns; j++) {
    const scale = randomScale();
    const x = uniform() < POSITIVE_SHARE ? positive() / scale : 0;
    costs[j] = x > 0 ? 0 : positive() * scale;
    const chosen = new Set<number>();
    while (chosen.size < ENTRIES_PER_COLUMN) chosen.add(Math.floor(uniform() * rows));
    let k = ENTRIES_PER_COLUMN * j;
    for (const i of chosen) {
      rowIndices[k] = i;
      values[k] = normal() * scale * rowScales[i];
      costs[j] += values[k] * y[i];
      rowLower[i] += values[k++] * x;
    }
    optimum += costs[j] * x;
  }
  const program = {
    costs,
    matrix: {
      columnStarts: new Int32Array(columns + 1).map((_, j) => ENTRIES_PER_COLUMN * j),
      rowIndices,
      values,
    },
    rowLower,
    rowUpper: rowLower.map((lower, i) => (kindOf(i) === "equation" ? lower : Infinity)),
    columnLower: new Float64Array(columns),
    columnUpper: new Float64Array(columns).fill(Infinity),
  };
  return { program, optimum };
}
