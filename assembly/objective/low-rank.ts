// Blocks that look alike, as the rows of a 16×64 matrix Z, span few directions. A group's filter J is a 16×16 matrix
// between 0 and I that passes the directions in which Z is weak: J·Z is the part of the blocks that does not fit.

import { add, mul, sub, sumLanes } from "../lanes";
import { BLOCK_BYTES, GROUP_BYTES } from "./block-matching";
import { gram, invert, MATRIX_BYTES, product, ROW_BYTES, trace } from "./group-matrices";
import { addTo } from "./window-dct";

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
    const precision = load<f32>(precisions + load<i32>(group) + 16 * width + 16);
    const scale = f32x4.splat(1 / max(threshold / precision, LEAST_THRESHOLD_SHARE * trace(h)));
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

/**
 * A group whose filter passes few directions has blocks with little in common, and tells little. Its trust rises from
 * 0 to 1 as the share that is passed goes from `none` to `full`. Scales each filter by it, and writes it to `trusts`.
 */
export function trustGroups(filters: i32, count: i32, none: f32, full: f32, trusts: i32): void {
  for (let n = 0; n < count; n++) {
    const filter = filters + n * MATRIX_BYTES;
    const trust = min<f32>(1, max<f32>(0, (trace(filter) / 16 - none) / (full - none)));
    store<f32>(trusts + 4 * n, trust);
    if (trust === 1) continue;
    for (let at = filter; at < filter + MATRIX_BYTES; at += 16)
      v128.store(at, mul(v128.load(at), f32x4.splat(trust)));
  }
}

/** Writes, for each pixel, the sum of 1 − `trusts` over the groups' blocks that cover it. */
export function sumDoubts(width: i32, height: i32, groups: i32, count: i32, trusts: i32, out: i32): void {
  const rowBytes = 4 * width;
  memory.fill(out, 0, height * rowBytes);
  for (let n = 0; n < count; n++) {
    const doubt = f32(1) - load<f32>(trusts + 4 * n);
    if (doubt === 0) continue;
    for (let at = groups + n * GROUP_BYTES; at < groups + (n + 1) * GROUP_BYTES; at += 4) {
      const corner = out + load<i32>(at);
      for (let row = corner; row < corner + 8 * rowBytes; row += rowBytes) {
        inline.always(addTo(row, f32x4.splat(doubt)));
        inline.always(addTo(row + 16, f32x4.splat(doubt)));
      }
    }
  }
}

/** plane −= (misfits + doubts · (plane − fallback)) / cover. A pixel that nothing covers takes the fallback. */
export function removeMisfits(
  plane: i32,
  misfits: i32,
  doubts: i32,
  cover: i32,
  fallback: i32,
  count: i32,
): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const here = v128.load(plane + at);
    const other = v128.load(fallback + at);
    const blocks = v128.load(cover + at);
    const removed = add(v128.load(misfits + at), mul(v128.load(doubts + at), sub(here, other)));
    const isCovered = f32x4.gt(blocks, f32x4.splat(0));
    v128.store(plane + at, v128.bitselect(sub(here, f32x4.div(removed, blocks)), other, isCovered));
  }
}
