/** A linear program from dense rows of [lower, coefficients, upper]. Variables are at least 0 unless `bounds` says. */
export function programOf({ costs, rows, bounds = costs.map(() => [0, Infinity]), ...rest }) {
  const matrix = { columnStarts: [0], rowIndices: [], values: [] };
  for (const j of costs.keys()) {
    for (const [i, [, coefficients]] of rows.entries()) {
      if (coefficients[j] === 0) continue;
      matrix.rowIndices.push(i);
      matrix.values.push(coefficients[j]);
    }
    matrix.columnStarts.push(matrix.values.length);
  }
  return {
    ...rest,
    costs,
    matrix,
    rowLower: rows.map(([lower]) => lower),
    rowUpper: rows.map(([, , upper]) => upper),
    columnLower: bounds.map(([lower]) => lower),
    columnUpper: bounds.map(([, upper]) => upper),
  };
}

export const atMost = (coefficients, side) => [-Infinity, coefficients, side];
export const atLeast = (coefficients, side) => [side, coefficients, Infinity];
export const equal = (coefficients, side) => [side, coefficients, side];
export const FREE = [-Infinity, Infinity];
