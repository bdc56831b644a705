// Finds groups of 16 blocks of 8×8 pixels that look alike. A group is 16 places: byte offsets of the blocks' corners.
import { add, mul, sub } from "../lanes";

export const GROUP_BYTES = 64;
export const BLOCK_BYTES = 256;

/**
 * Starts a group wherever x + 5y + phase is a multiple of `period`, and returns their number. That lattice meets
 * every row and column, so no block grid shows.
 */
export function latticePlaces(width: i32, height: i32, period: i32, phase: i32, groups: i32): i32 {
  let count = 0;
  for (let y = 0; y + 8 <= height; y++) {
    for (let x = (period - ((5 * y + phase) % period)) % period; x + 8 <= width; x += period) {
      store<i32>(groups + GROUP_BYTES * count++, 4 * (y * width + x));
    }
  }
  return count;
}

/** The squared distance between two blocks, less their difference in mean. */
function distance(block: i32, corner: i32, rowBytes: i32): f32 {
  let sum = f32x4.splat(0);
  let squares = sum;
  for (let row = 0; row < 8; row++) {
    const left = sub(v128.load(block + 32 * row), v128.load(corner + row * rowBytes));
    const right = sub(v128.load(block + 32 * row, 16), v128.load(corner + row * rowBytes, 16));
    sum = add(sum, add(left, right));
    squares = add(squares, add(mul(left, left), mul(right, right)));
  }
  // Lanes 0 and 1 take the squares, and lanes 2 and 3 the sum.
  const pairs = add(v128.shuffle<f32>(squares, sum, 0, 1, 4, 5), v128.shuffle<f32>(squares, sum, 2, 3, 6, 7));
  const totals = add(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2));
  const total = f32x4.extract_lane(totals, 2);
  return f32x4.extract_lane(totals, 0) - (total * total) / 64;
}

/** Completes each group, whose first place is set, with the most alike blocks within `reach`, the nearest first. */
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
  const distances = scratch + BLOCK_BYTES;
  for (let group = groups; group < groups + GROUP_BYTES * count; group += GROUP_BYTES) {
    const place = load<i32>(group);
    const x = (place % rowBytes) / 4;
    const y = place / rowBytes;
    for (let row = 0; row < 8; row++) {
      v128.store(scratch + 32 * row, v128.load(plane + place + row * rowBytes));
      v128.store(scratch + 32 * row, v128.load(plane + place + row * rowBytes, 16), 16);
    }
    for (let slot = 4; slot < GROUP_BYTES; slot += 4) {
      store<i32>(group + slot, place);
      store<f32>(distances + slot, Infinity);
    }
    for (let row = max(0, y - reach); row <= min(height - 8, y + reach); row++) {
      const last = row * rowBytes + 4 * min(width - 8, x + reach);
      for (let other = row * rowBytes + 4 * max(0, x - reach); other <= last; other += 4) {
        const apart = inline.always(distance(scratch, plane + other, rowBytes));
        let slot = GROUP_BYTES - 4;
        if (apart >= load<f32>(distances + slot) || other === place) continue;
        for (; slot > 4 && apart < load<f32>(distances + slot - 4); slot -= 4) {
          store<f32>(distances + slot, load<f32>(distances + slot - 4));
          store<i32>(group + slot, load<i32>(group + slot - 4));
        }
        store<f32>(distances + slot, apart);
        store<i32>(group + slot, other);
      }
    }
  }
}
