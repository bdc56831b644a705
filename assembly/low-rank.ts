// Blocks that look alike, as the rows of a 16×64 matrix Z, span few directions. A group's filter J is a 16×16 matrix
// between 0 and I that passes the directions in which Z is weak: J·Z is the part of the blocks that does not fit.
import { BLOCK_BYTES, GROUP_BYTES } from "./block-matching";
import { add, mul, storeTransposed, sub, sumLanes } from "./lanes";
import { addTo } from "./window-dct";

const ROW_BYTES = 64;
const MATRIX_BYTES = 16 * ROW_BYTES;
/** The threshold is at least this share of a group's energy, which keeps the inverse within f32's reach. */
const LEAST_THRESHOLD_SHARE: f32 = 2e-5;

/** Copies a group's blocks to `z`, each less its mean. */
function gather(plane: i32, rowBytes: i32, group: i32, z: i32): void {
  for (let i = 0; i < 16; i++) {
    const block = z + i * BLOCK_BYTES;
    let from = plane + load<i32>(group + 4 * i);
    let sum = f32x4.splat(0);
    for (let to = block; to < block + BLOCK_BYTES; to += 32) {
      const left = v128.load(from);
      const right = v128.load(from, 16);
      v128.store(to, left);
      v128.store(to, right, 16);
      sum = add(sum, add(left, right));
      from += rowBytes;
    }
    sum = add(sum, v128.shuffle<f32>(sum, sum, 2, 3, 0, 1));
    const mean = mul(add(sum, v128.shuffle<f32>(sum, sum, 1, 0, 3, 2)), f32x4.splat(1.0 / 64));
    for (let at = block; at < block + BLOCK_BYTES; at += 32) {
      v128.store(at, sub(v128.load(at), mean));
      v128.store(at, sub(v128.load(at, 16), mean), 16);
    }
  }
}

/** The sum of each vector's lanes, one a lane. */
function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return add(v128.shuffle<f64>(ab, cd, 0, 2), v128.shuffle<f64>(ab, cd, 1, 3));
}

/** out = Z·Zᵀ: the lower 4×4 tiles, two rows at a time, then their mirrors. */
function gram(z: i32, out: i32): void {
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
function product(a: i32, b: i32, rowBytes: i32, out: i32): void {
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

/** Gauss-Jordan in place. The matrix is at least I, so it needs no pivoting. */
function invert(matrix: i32): void {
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

/**
 * Writes each group's J = 3H² − 2H³, with H = (I + Z·Zᵀ · precision / threshold)⁻¹: a smooth step from 1 to 0 that
 * is halfway where a direction's energy is the threshold. `scratch` is 24 blocks.
 */
export function fitGroups(
  plane: i32,
  width: i32,
  groups: i32,
  count: i32,
  threshold: f32,
  precisions: i32,
  filters: i32,
  scratch: i32,
): void {
  const z = scratch;
  const h = z + 16 * BLOCK_BYTES;
  const squared = h + MATRIX_BYTES;
  for (let n = 0; n < count; n++) {
    const group = groups + n * GROUP_BYTES;
    gather(plane, 4 * width, group, z);
    gram(z, h);
    let energy: f32 = 0;
    for (let at = h; at < h + MATRIX_BYTES; at += ROW_BYTES + 4) energy += load<f32>(at);
    const precision = load<f32>(precisions + load<i32>(group) + 16 * width + 16);
    const scale = f32x4.splat(1 / max(threshold / precision, LEAST_THRESHOLD_SHARE * energy));
    // The nudge keeps the products of tiny entries clear of denormals, which are slow.
    for (let at = h; at < h + MATRIX_BYTES; at += 16)
      v128.store(at, add(mul(v128.load(at), scale), f32x4.splat(1e-7)));
    for (let at = h; at < h + MATRIX_BYTES; at += ROW_BYTES + 4) store<f32>(at, load<f32>(at) + 1);
    invert(h);
    product(h, h, ROW_BYTES, squared);
    for (let at = h; at < h + MATRIX_BYTES; at += 16) v128.store(at, mul(v128.load(at), f32x4.splat(-2)));
    for (let at = h; at < h + MATRIX_BYTES; at += ROW_BYTES + 4) store<f32>(at, load<f32>(at) + 3);
    product(h, squared, ROW_BYTES, filters + n * MATRIX_BYTES);
  }
}

/** Returns ½ · weight · Σ ⟨Z, J·Z⟩, and adds its gradient, weight · J·Z, to `out`. `scratch` is 32 blocks. */
export function addGroupMisfits(
  plane: i32,
  width: i32,
  groups: i32,
  count: i32,
  filters: i32,
  weight: f32,
  out: i32,
  scratch: i32,
): f64 {
  const rowBytes = 4 * width;
  const weights = f32x4.splat(weight);
  const gap = 16 * BLOCK_BYTES;
  let total: f64 = 0;
  for (let n = 0; n < count; n++) {
    const group = groups + n * GROUP_BYTES;
    gather(plane, rowBytes, group, scratch);
    product(filters + n * MATRIX_BYTES, scratch, BLOCK_BYTES, scratch + gap);
    let sum = f32x4.splat(0);
    for (let i = 0; i < 16; i++) {
      let to = out + load<i32>(group + 4 * i);
      for (let at = scratch + i * BLOCK_BYTES; at < scratch + (i + 1) * BLOCK_BYTES; at += 32) {
        const left = mul(v128.load(at, 16 * BLOCK_BYTES), weights);
        const right = mul(v128.load(at, 16 * BLOCK_BYTES + 16), weights);
        inline.always(addTo(to, left));
        inline.always(addTo(to + 16, right));
        sum = add(sum, add(mul(left, v128.load(at)), mul(right, v128.load(at, 16))));
        to += rowBytes;
      }
    }
    total += sumLanes(sum);
  }
  return total / 2;
}

/** Writes how many blocks cover each pixel. */
export function coverGroups(width: i32, height: i32, groups: i32, count: i32, cover: i32): void {
  const rowBytes = 4 * width;
  const one = f32x4.splat(1);
  memory.fill(cover, 0, height * rowBytes);
  for (let at = groups; at < groups + count * GROUP_BYTES; at += 4) {
    const corner = cover + load<i32>(at);
    for (let row = corner; row < corner + 8 * rowBytes; row += rowBytes) {
      inline.always(addTo(row, one));
      inline.always(addTo(row + 16, one));
    }
  }
}

/** plane −= sums / cover, where anything covers it. */
export function subtractMean(plane: i32, sums: i32, cover: i32, count: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const mean = f32x4.div(v128.load(sums + at), f32x4.pmax(v128.load(cover + at), f32x4.splat(1)));
    v128.store(plane + at, sub(v128.load(plane + at), mean));
  }
}
