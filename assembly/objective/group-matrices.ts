// Arithmetic on a group's 16×64 blocks and its 16×16 matrices.

import { add, mul, storeTransposed, sub } from "../lanes";
import { BLOCK_BYTES } from "./block-matching";

export const ROW_BYTES = 64;
export const MATRIX_BYTES = 16 * ROW_BYTES;

/** The sum of each vector's lanes, one a lane. */
function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return add(v128.shuffle<f64>(ab, cd, 0, 2), v128.shuffle<f64>(ab, cd, 1, 3));
}

/** out = Z·Zᵀ: the lower 4×4 tiles, two rows at a time, then their mirrors. */
export function gram(z: i32, out: i32): void {
  for (let i = 0; i < 16; i += 2) {
    for (let j = 0; j <= i; j += 4) {
      let a0 = f32x4.splat(0);
      let a1 = a0;
      let a2 = a0;
      let a3 = a0;
      let b0 = a0;
      let b1 = a0;
      let b2 = a0;
      let b3 = a0;
      let column = z + j * BLOCK_BYTES;
      for (let at = z + i * BLOCK_BYTES; at < z + (i + 1) * BLOCK_BYTES; at += 16) {
        const a = v128.load(at);
        const b = v128.load(at, BLOCK_BYTES);
        let other = v128.load(column);
        a0 = add(a0, mul(a, other));
        b0 = add(b0, mul(b, other));
        other = v128.load(column, BLOCK_BYTES);
        a1 = add(a1, mul(a, other));
        b1 = add(b1, mul(b, other));
        other = v128.load(column, 2 * BLOCK_BYTES);
        a2 = add(a2, mul(a, other));
        b2 = add(b2, mul(b, other));
        other = v128.load(column, 3 * BLOCK_BYTES);
        a3 = add(a3, mul(a, other));
        b3 = add(b3, mul(b, other));
        column += 16;
      }
      v128.store(out + i * ROW_BYTES + 4 * j, inline.always(sumEach(a0, a1, a2, a3)));
      v128.store(out + i * ROW_BYTES + 4 * j, inline.always(sumEach(b0, b1, b2, b3)), ROW_BYTES);
    }
  }
  for (let i = 4; i < 16; i += 4) {
    for (let j = 0; j < i; j += 4) {
      const tile = out + i * ROW_BYTES + 4 * j;
      const mirror = out + j * ROW_BYTES + 4 * i;
      inline.always(
        storeTransposed(
          mirror,
          ROW_BYTES,
          v128.load(tile),
          v128.load(tile, 64),
          v128.load(tile, 128),
          v128.load(tile, 192),
        ),
      );
    }
  }
}

/** out = A·B, for a 16×16 A and a B with rows of `rowBytes`, in pieces of 2 rows by 16 columns. */
export function product(a: i32, b: i32, rowBytes: i32, out: i32): void {
  for (let i = 0; i < 16; i += 2) {
    for (let column = 0; column < rowBytes; column += 64) {
      let a0 = f32x4.splat(0);
      let a1 = a0;
      let a2 = a0;
      let a3 = a0;
      let b0 = a0;
      let b1 = a0;
      let b2 = a0;
      let b3 = a0;
      let from = b + column;
      for (let at = a + i * ROW_BYTES; at < a + (i + 1) * ROW_BYTES; at += 4) {
        const upper = v128.load32_splat(at);
        const lower = v128.load32_splat(at, ROW_BYTES);
        let other = v128.load(from);
        a0 = add(a0, mul(upper, other));
        b0 = add(b0, mul(lower, other));
        other = v128.load(from, 16);
        a1 = add(a1, mul(upper, other));
        b1 = add(b1, mul(lower, other));
        other = v128.load(from, 32);
        a2 = add(a2, mul(upper, other));
        b2 = add(b2, mul(lower, other));
        other = v128.load(from, 48);
        a3 = add(a3, mul(upper, other));
        b3 = add(b3, mul(lower, other));
        from += rowBytes;
      }
      inline.always(storeRow(out + i * rowBytes + column, a0, a1, a2, a3));
      inline.always(storeRow(out + (i + 1) * rowBytes + column, b0, b1, b2, b3));
    }
  }
}

function storeRow(to: i32, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(to, a);
  v128.store(to, b, 16);
  v128.store(to, c, 32);
  v128.store(to, d, 48);
}

export function trace(matrix: i32): f32 {
  let sum: f32 = 0;
  for (let at = matrix; at < matrix + MATRIX_BYTES; at += ROW_BYTES + 4) sum += load<f32>(at);
  return sum;
}

/** Gauss-Jordan in place. The matrix is at least I, so it needs no pivoting. */
export function invert(matrix: i32): void {
  for (let k = 0; k < 16; k++) {
    const pivotRow = matrix + k * ROW_BYTES;
    const scale = f32x4.div(f32x4.splat(1), v128.load32_splat(pivotRow + 4 * k));
    store<f32>(pivotRow + 4 * k, 1);
    const p0 = mul(v128.load(pivotRow), scale);
    const p1 = mul(v128.load(pivotRow, 16), scale);
    const p2 = mul(v128.load(pivotRow, 32), scale);
    const p3 = mul(v128.load(pivotRow, 48), scale);
    for (let row = matrix; row < matrix + MATRIX_BYTES; row += ROW_BYTES) {
      const factor = v128.load32_splat(row + 4 * k);
      inline.always(
        storeRow(
          row,
          sub(v128.load(row), mul(p0, factor)),
          sub(v128.load(row, 16), mul(p1, factor)),
          sub(v128.load(row, 32), mul(p2, factor)),
          sub(v128.load(row, 48), mul(p3, factor)),
        ),
      );
      store<f32>(row + 4 * k, -f32x4.extract_lane(mul(factor, scale), 0));
    }
    inline.always(storeRow(pivotRow, p0, p1, p2, p3));
  }
}
