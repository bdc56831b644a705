/** Overwrites `vector` with matrix⁻¹ · vector. Reads, and destroys, the lower triangle of the positive definite matrix. */
export function solvePositive(matrix: Float64Array, vector: Float64Array): void {
  const size = vector.length;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let rest = matrix[row * size + column];
      for (let k = 0; k < column; k++) rest -= matrix[row * size + k] * matrix[column * size + k];
      matrix[row * size + column] = column < row ? rest / matrix[column * size + column] : Math.sqrt(rest);
    }
    for (let k = 0; k < row; k++) vector[row] -= matrix[row * size + k] * vector[k];
    vector[row] /= matrix[row * size + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let k = row + 1; k < size; k++) vector[row] -= matrix[k * size + row] * vector[k];
    vector[row] /= matrix[row * size + row];
  }
}
