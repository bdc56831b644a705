// The matrix product under every layer of a network, in 16-bit integers: a vector then holds twice the multiplications,
// and the sums are exact. Weights come in panels of 8 columns: 8 biases, 8 scales, then 8 pairs for each two steps in depth.
import { add, highestLane, mul, ROUNDER, sumLanes } from "../lanes";

/** The largest input is rounded to this, and a column's weights to as much as keeps any sum within 32 bits. */
const INPUT_RANGE: f32 = 13000;
const COLUMN_SUM: f32 = 165000;
const WEIGHT_RANGE: f32 = 32767;
const HEADER = 64;
/** Inputs are rounded this many bytes of them at a time, which stay in the nearest cache. */
const CHUNK = 4096;
/** A block takes one row from each quarter of the chunk, so that its rows lie a constant apart. */
const QUARTER = CHUNK / 4;
const rounded = i32(memory.data(CHUNK, 16));

/** Eight floats times `gain`, as 16-bit integers. Each of the first four is paired with one of the last. */
function narrowed(at: i32, gain: v128): v128 {
  const rounder = f32x4.splat(ROUNDER);
  const high = i32x4.shl(add(mul(v128.load(at, 16), gain), rounder), 16);
  return v128.shuffle<i16>(add(mul(v128.load(at), gain), rounder), high, 0, 9, 2, 11, 4, 13, 6, 15);
}

/** As integers, the signed maximum is the largest positive float, and the unsigned one the largest negative. V8's `abs` takes three steps. */
function largestIn(from: i32, bytes: i32): f32 {
  let signed = f32x4.splat(1e-20);
  let unsigned = signed;
  for (let at = from; at < from + bytes; at += 32) {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    signed = i32x4.max_s(signed, i32x4.max_s(low, high));
    unsigned = i32x4.max_u(unsigned, i32x4.max_u(low, high));
  }
  return highestLane(f32x4.pmax(signed, f32x4.abs(unsigned)));
}

/** Packs `columns` runs of `depth` floats, both multiples of 8. The biases are left as they are. */
export function packWeights(from: i32, columns: i32, depth: i32, out: i32): void {
  for (let column = 0; column < columns; column++, from += 4 * depth) {
    let total = f32x4.splat(1e-20);
    for (let at = 0; at < 4 * depth; at += 16) total = add(total, f32x4.abs(v128.load(from + at)));
    const gain = min(COLUMN_SUM / f32(sumLanes(total)), WEIGHT_RANGE / largestIn(from, 4 * depth));
    let to = out + (column >> 3) * (HEADER + 16 * depth) + 4 * (column & 7);
    store<f32>(to, 1 / gain, 32);
    for (let at = 0; at < 4 * depth; at += 32, to += 128) {
      const pairs = narrowed(from + at, f32x4.splat(gain));
      v128.store32_lane(to, pairs, 0, HEADER);
      v128.store32_lane(to, pairs, 1, HEADER + 32);
      v128.store32_lane(to, pairs, 2, HEADER + 64);
      v128.store32_lane(to, pairs, 3, HEADER + 96);
    }
  }
}

/**
 * out = keep · out + bias + left × weights. The rows of `left`, and those of `out`, follow each other without a gap.
 * It reads and writes whole blocks of 4 rows. With as many columns as its depth, `out` may be `left`.
 */
export function multiplyRows(
  left: i32,
  rows: i32,
  depth: i32,
  weights: i32,
  columns: i32,
  out: i32,
  keep: f32,
): void {
  const most = (CHUNK / (2 * depth)) & ~3;
  for (let row = 0; row < rows; row += most) {
    const count = min(most, rows - row);
    const from = left + 4 * depth * row;
    const gain = INPUT_RANGE / inline.always(largestIn(from, 4 * depth * count));
    const gains = f32x4.splat(gain);
    const blocks = (count + 3) >> 2;
    const bytes = 4 * depth * blocks;
    for (let at = from, to = rounded; at < from + bytes; at += 32, to += 16) {
      v128.store(to, inline.always(narrowed(at, gains)));
      v128.store(to, inline.always(narrowed(at + bytes, gains)), QUARTER);
      v128.store(to, inline.always(narrowed(at + 2 * bytes, gains)), 2 * QUARTER);
      v128.store(to, inline.always(narrowed(at + 3 * bytes, gains)), 3 * QUARTER);
    }
    const own = out + 4 * columns * row;
    // The first copy is compiled without the test.
    if (keep === 0) inline.always(multiplyRounded(blocks, depth, 1 / gain, weights, columns, own, 0));
    else multiplyRounded(blocks, depth, 1 / gain, weights, columns, own, keep);
  }
}

function multiplyRounded(
  blocks: i32,
  depth: i32,
  scale: f32,
  weights: i32,
  columns: i32,
  out: i32,
  keep: f32,
): void {
  const outStride = 4 * columns;
  const apart = blocks * outStride;
  const end = rounded + 2 * depth * blocks;
  for (let panel = out; panel < out + outStride; panel += 32) {
    const next = weights + HEADER + 16 * depth;
    let to = panel;
    let from = rounded;
    do {
      // Four rows by eight columns, and one step's factors, just fill the registers. Two steps a turn would spill.
      let low = v128.load(weights, HEADER);
      let high = v128.load(weights, HEADER + 16);
      let factors = v128.load32_splat(from);
      let a0 = i32x4.dot_i16x8_s(factors, low);
      let a1 = i32x4.dot_i16x8_s(factors, high);
      factors = v128.load32_splat(from, QUARTER);
      let b0 = i32x4.dot_i16x8_s(factors, low);
      let b1 = i32x4.dot_i16x8_s(factors, high);
      factors = v128.load32_splat(from, 2 * QUARTER);
      let c0 = i32x4.dot_i16x8_s(factors, low);
      let c1 = i32x4.dot_i16x8_s(factors, high);
      factors = v128.load32_splat(from, 3 * QUARTER);
      let d0 = i32x4.dot_i16x8_s(factors, low);
      let d1 = i32x4.dot_i16x8_s(factors, high);
      from += 4;
      for (let at = weights + HEADER + 32; at < next; at += 32, from += 4) {
        low = v128.load(at);
        high = v128.load(at, 16);
        factors = v128.load32_splat(from);
        a0 = i32x4.add(a0, i32x4.dot_i16x8_s(factors, low));
        a1 = i32x4.add(a1, i32x4.dot_i16x8_s(factors, high));
        factors = v128.load32_splat(from, QUARTER);
        b0 = i32x4.add(b0, i32x4.dot_i16x8_s(factors, low));
        b1 = i32x4.add(b1, i32x4.dot_i16x8_s(factors, high));
        factors = v128.load32_splat(from, 2 * QUARTER);
        c0 = i32x4.add(c0, i32x4.dot_i16x8_s(factors, low));
        c1 = i32x4.add(c1, i32x4.dot_i16x8_s(factors, high));
        factors = v128.load32_splat(from, 3 * QUARTER);
        d0 = i32x4.add(d0, i32x4.dot_i16x8_s(factors, low));
        d1 = i32x4.add(d1, i32x4.dot_i16x8_s(factors, high));
      }
      const lowScales = mul(v128.load(weights, 32), f32x4.splat(scale));
      const highScales = mul(v128.load(weights, 48), f32x4.splat(scale));
      const lowBiases = v128.load(weights);
      const highBiases = v128.load(weights, 16);
      inline.always(storeRow(to, a0, a1, lowScales, highScales, lowBiases, highBiases, keep));
      inline.always(storeRow(to + apart, b0, b1, lowScales, highScales, lowBiases, highBiases, keep));
      inline.always(storeRow(to + 2 * apart, c0, c1, lowScales, highScales, lowBiases, highBiases, keep));
      inline.always(storeRow(to + 3 * apart, d0, d1, lowScales, highScales, lowBiases, highBiases, keep));
      to += outStride;
    } while (from < end);
    weights = next;
  }
}

function storeRow(
  to: i32,
  low: v128,
  high: v128,
  lowScales: v128,
  highScales: v128,
  lowBiases: v128,
  highBiases: v128,
  keep: f32,
): void {
  low = add(mul(f32x4.convert_i32x4_s(low), lowScales), lowBiases);
  high = add(mul(f32x4.convert_i32x4_s(high), highScales), highBiases);
  if (keep !== 0) {
    low = add(low, mul(v128.load(to), f32x4.splat(keep)));
    high = add(high, mul(v128.load(to, 16), f32x4.splat(keep)));
  }
  v128.store(to, low);
  v128.store(to, high, 16);
}
