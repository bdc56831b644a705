import { add, sumLanes } from "../lanes";

function weightUpTo(values: i32, weights: i32, count: i32, bits: i32): f64 {
  let total = f32x4.splat(0);
  for (let at = 0; at < 4 * count; at += 16)
    total = add(
      total,
      v128.and(v128.load(weights + at), i32x4.le_s(v128.load(values + at), i32x4.splat(bits))),
    );
  return sumLanes(total);
}

/** The least value that `share` of the weight lies at or below. None is negative, so their bits are in their order. */
export function weightedQuantile(values: i32, weights: i32, count: i32, share: f64): f32 {
  let low = 0;
  let high = reinterpret<i32>(f32(Infinity));
  const wanted = share * weightUpTo(values, weights, count, high);
  while (low < high) {
    const middle = low + ((high - low) >> 1);
    if (weightUpTo(values, weights, count, middle) >= wanted) high = middle;
    else low = middle + 1;
  }
  return reinterpret<f32>(low);
}

function productOf(a: i32, b: i32, count: i32): f64 {
  let sum: f64 = 0;
  for (let at = 0; at < 8 * count; at += 8) sum += load<f64>(a + at) * load<f64>(b + at);
  return sum;
}

/** vector = matrix⁻¹ · vector in f64, by Cholesky's factor, which overwrites the lower triangle that is read. */
export function solvePositive(matrix: i32, vector: i32, size: i32): void {
  for (let row = 0, own = matrix; row < size; row++, own += 8 * size) {
    for (let column = 0, other = matrix; column <= row; column++, other += 8 * size) {
      const rest = load<f64>(own + 8 * column) - productOf(own, other, column);
      store<f64>(own + 8 * column, column < row ? rest / load<f64>(other + 8 * column) : sqrt(rest));
    }
    const rest = load<f64>(vector + 8 * row) - productOf(own, vector, row);
    store<f64>(vector + 8 * row, rest / load<f64>(own + 8 * row));
  }
  for (let row = size - 1; row >= 0; row--) {
    const own = matrix + 8 * size * row;
    const solved = load<f64>(vector + 8 * row) / load<f64>(own + 8 * row);
    store<f64>(vector + 8 * row, solved);
    for (let at = 0; at < 8 * row; at += 8)
      store<f64>(vector + at, load<f64>(vector + at) - solved * load<f64>(own + at));
  }
}
