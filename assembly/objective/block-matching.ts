// Finds groups of 16 blocks of 8×8 pixels that look alike. A group is 16 places: byte offsets of the blocks' corners.
import { add, mul, sub } from "../lanes";

export const GROUP_BYTES = 64;
export const BLOCK_BYTES = 256;

/**
 * Starts a group wherever x + ⌊√period⌋ · y + phase is a multiple of `period`, and returns their number. That lattice is
 * nearly square and meets every row and column, so no block grid shows.
 */
export function latticePlaces(width: i32, height: i32, period: i32, phase: i32, groups: i32): i32 {
  const slant = i32(Math.sqrt(period));
  let count = 0;
  for (let y = 0; y + 8 <= height; y++) {
    for (let x = (period - ((slant * y + phase) % period)) % period; x + 8 <= width; x += period) {
      store<i32>(groups + GROUP_BYTES * count++, 4 * (y * width + x));
    }
  }
  return count;
}

/** The squared distance between two blocks, less their difference in mean, in the first lane. */
function distance(block: i32, corner: i32, rowBytes: i32): v128 {
  let sum = f32x4.splat(0);
  let squares = sum;
  for (let at = block, other = corner; at < block + BLOCK_BYTES; at += 64, other += 2 * rowBytes) {
    const a = sub(v128.load(at), v128.load(other));
    const b = sub(v128.load(at, 16), v128.load(other, 16));
    const c = sub(v128.load(at, 32), v128.load(other + rowBytes));
    const d = sub(v128.load(at, 48), v128.load(other + rowBytes, 16));
    sum = add(sum, add(add(a, b), add(c, d)));
    squares = add(squares, add(add(mul(a, a), mul(b, b)), add(mul(c, c), mul(d, d))));
  }
  // Lanes 0 and 1 take the squares, and lanes 2 and 3 the sum.
  const pairs = add(v128.shuffle<f32>(squares, sum, 0, 1, 4, 5), v128.shuffle<f32>(squares, sum, 2, 3, 6, 7));
  const totals = add(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2));
  const total = v128.shuffle<f32>(totals, totals, 2, 2, 2, 2);
  return sub(totals, mul(mul(total, total), f32x4.splat(1.0 / 64)));
}

/** A candidate's key is its distance, whose last bits give way to its row and column in the search: 5 bits for each. */
const PLACE_BITS = 5;
const PLACE_MASK = (1 << PLACE_BITS) - 1;

/** Four keys of a sorted list once `key` has been inserted, with no branch to mispredict. `before` are the four before. */
function inserted(before: v128, own: v128, key: v128): v128 {
  return i32x4.max_s(v128.shuffle<i32>(before, own, 3, 4, 5, 6), i32x4.min_s(own, key));
}

/**
 * Completes each group, whose first place is set, with the most alike blocks within `reach`, which is at most 15. The
 * nearest come first. Where there are too few, the first block stands in.
 */
export function matchBlocks(
  plane: i32,
  width: i32,
  height: i32,
  groups: i32,
  count: i32,
  reach: i32,
  scratch: i32,
): void {
  const rowBytes = 4 * width;
  const lowest = i32x4.splat(i32.MIN_VALUE);
  const distanceBits = i32x4.splat(-1 << (2 * PLACE_BITS));
  const own = (reach << PLACE_BITS) | reach;
  for (let group = groups; group < groups + GROUP_BYTES * count; group += GROUP_BYTES) {
    const place = load<i32>(group);
    const left = (place % rowBytes) / 4 - reach;
    const top = place / rowBytes - reach;
    for (let row = 0; row < 8; row++) {
      v128.store(scratch + 32 * row, v128.load(plane + place + row * rowBytes));
      v128.store(scratch + 32 * row, v128.load(plane + place + row * rowBytes, 16), 16);
    }
    let d = v128.or(v128.andnot(distanceBits, lowest), i32x4.splat(own));
    let c = d;
    let b = d;
    let a = i32x4.replace_lane(d, 0, i32.MIN_VALUE | own);
    const corner = plane + top * rowBytes + 4 * left;
    for (let y = max(0, -top); y <= min(2 * reach, height - 8 - top); y++) {
      for (let x = max(0, -left); x <= min(2 * reach, width - 8 - left); x++) {
        const code = (y << PLACE_BITS) | x;
        if (code === own) continue;
        const apart = inline.always(distance(scratch, corner + y * rowBytes + 4 * x, rowBytes));
        const key = v128.or(
          v128.and(v128.shuffle<f32>(apart, apart, 0, 0, 0, 0), distanceBits),
          i32x4.splat(code),
        );
        d = inline.always(inserted(c, d, key));
        c = inline.always(inserted(b, c, key));
        b = inline.always(inserted(a, b, key));
        a = inline.always(inserted(lowest, a, key));
      }
    }
    v128.store(group, a);
    v128.store(group, b, 16);
    v128.store(group, c, 32);
    v128.store(group, d, 48);
    for (let at = group; at < group + GROUP_BYTES; at += 4) {
      const key = load<i32>(at);
      store<i32>(at, (top + ((key >> PLACE_BITS) & PLACE_MASK)) * rowBytes + 4 * (left + (key & PLACE_MASK)));
    }
  }
}
