// The picture-domain kernels of the shake estimator. Planes are periodic, and their widths multiples of 4.

import { add, mul, sub, sumLanes } from "../lanes";

/** The four samples one to the left of `here`. */
function leftOf(before: v128, here: v128): v128 {
  return v128.shuffle<f32>(before, here, 3, 4, 5, 6);
}

function rightOf(here: v128, after: v128): v128 {
  return v128.shuffle<f32>(here, after, 1, 2, 3, 4);
}

function wrapped(at: i32, length: i32): i32 {
  return select<i32>(0, at, at === length);
}

function weigh(a: v128, b: v128, c: v128, wa: v128, wb: v128, wc: v128): v128 {
  return add(add(mul(a, wa), mul(b, wb)), mul(c, wc));
}

/** Lanes whose gradient (across, down) has a squared length above `least`. */
function isEdge(across: v128, down: v128, least: v128): v128 {
  return f32x4.gt(add(mul(across, across), mul(down, down)), least);
}

/** out = Dᵀ g, where g is the forward-difference gradient Dx with those of squared length ≤ `threshold` dropped. */
export function keepEdges(x: i32, width: i32, height: i32, threshold: f32, rowBuffer: i32, out: i32): void {
  const stride = 4 * width;
  const least = f32x4.splat(threshold);
  // The last row is visited first as well, to fill the buffer of the row above's differences.
  for (let step = -1; step < height; step++) {
    const y = step < 0 ? height - 1 : step;
    const row = x + y * stride;
    const below = x + wrapped(y + 1, height) * stride;
    const to = out + y * stride;
    let next = v128.load(row);
    const last = v128.load(row + stride - 16);
    let before = sub(rightOf(last, next), last);
    before = v128.and(before, isEdge(before, sub(v128.load(below + stride - 16), last), least));
    for (let at = 0; at < stride; at += 16) {
      const here = next;
      next = v128.load(row + wrapped(at + 16, stride));
      let across = sub(rightOf(here, next), here);
      let down = sub(v128.load(below + at), here);
      const kept = inline.always(isEdge(across, down, least));
      across = v128.and(across, kept);
      down = v128.and(down, kept);
      v128.store(to + at, add(sub(leftOf(before, across), across), sub(v128.load(rowBuffer + at), down)));
      v128.store(rowBuffer + at, down);
      before = across;
    }
  }
}

function columnSum(above: i32, row: i32, below: i32, at: i32, a: v128, b: v128, c: v128): v128 {
  return inline.always(weigh(v128.load(above + at), v128.load(row + at), v128.load(below + at), a, b, c));
}

/** Correlates with the 3×3 outer product of (top, middle, bottom) and (left, centre, right). */
export function filterBand(
  x: i32,
  width: i32,
  height: i32,
  left: f32,
  centre: f32,
  right: f32,
  top: f32,
  middle: f32,
  bottom: f32,
  accumulate: bool,
  out: i32,
): void {
  const stride = 4 * width;
  const l = f32x4.splat(left);
  const c = f32x4.splat(centre);
  const r = f32x4.splat(right);
  const t = f32x4.splat(top);
  const m = f32x4.splat(middle);
  const b = f32x4.splat(bottom);
  for (let y = 0; y < height; y++) {
    const above = x + (y === 0 ? height - 1 : y - 1) * stride;
    const row = x + y * stride;
    const below = x + wrapped(y + 1, height) * stride;
    const to = out + y * stride;
    let before = columnSum(above, row, below, stride - 16, t, m, b);
    let here = columnSum(above, row, below, 0, t, m, b);
    for (let at = 0; at < stride; at += 16) {
      const next = inline.always(columnSum(above, row, below, wrapped(at + 16, stride), t, m, b));
      const sum = inline.always(weigh(leftOf(before, here), here, rightOf(here, next), l, c, r));
      v128.store(to + at, accumulate ? add(sum, v128.load(to + at)) : sum);
      before = here;
      here = next;
    }
  }
}

function columnEnergy(above: i32, row: i32, below: i32, at: i32): v128 {
  const a = v128.load(above + at);
  const b = v128.load(row + at);
  const c = v128.load(below + at);
  return inline.always(weigh(a, b, c, a, b, c));
}

/**
 * One splitting step on a band r. Each coefficient gets the precision q = scale / (the mean of r² over its 3×3
 * neighbours + variance), and with z = (penalty · r + dual) / (penalty + q): dual = q z, out = (penalty − q) z.
 * Over observed pixels, sums[0] gains Σ q r² and sums[1] gains Σ 1 / (dataPrecision + q).
 */
export function shrinkBand(
  band: i32,
  observed: i32,
  width: i32,
  height: i32,
  scale: f32,
  variance: f32,
  penalty: f32,
  dataPrecision: f32,
  dual: i32,
  out: i32,
  sums: i32,
): void {
  const stride = 4 * width;
  const scale9 = f32x4.splat(9 * scale);
  const variance9 = f32x4.splat(9 * variance);
  const rho = f32x4.splat(penalty);
  const known = f32x4.splat(dataPrecision);
  for (let y = 0; y < height; y++) {
    const first = y * stride;
    const above = band + (y === 0 ? height - 1 : y - 1) * stride;
    const row = band + first;
    const below = band + wrapped(y + 1, height) * stride;
    let before = columnEnergy(above, row, below, stride - 16);
    let here = columnEnergy(above, row, below, 0);
    let energy = f32x4.splat(0);
    let spread = f32x4.splat(0);
    for (let at = 0; at < stride; at += 16) {
      const next = inline.always(columnEnergy(above, row, below, wrapped(at + 16, stride)));
      const q = f32x4.div(scale9, add(add(leftOf(before, here), here), add(rightOf(here, next), variance9)));
      const r = v128.load(row + at);
      const z = f32x4.div(add(mul(rho, r), v128.load(dual + first + at)), add(rho, q));
      v128.store(dual + first + at, mul(q, z));
      v128.store(out + first + at, mul(sub(rho, q), z));
      const seen = v128.load(observed + first + at);
      energy = add(energy, mul(mul(seen, q), mul(r, r)));
      spread = add(spread, f32x4.div(seen, add(known, q)));
      before = here;
      here = next;
    }
    store<f64>(sums, load<f64>(sums) + sumLanes(energy));
    store<f64>(sums, load<f64>(sums, 8) + sumLanes(spread), 8);
  }
}

/** Keeps `bound` where `observed` is 1; elsewhere takes the prediction, but no less than `bound`. */
export function fillUnobserved(bound: i32, observed: i32, count: i32, predicted: i32): void {
  const zero = f32x4.splat(0);
  for (let at = 0; at < 4 * count; at += 16) {
    const least = v128.load(bound + at);
    const seen = f32x4.gt(v128.load(observed + at), zero);
    v128.store(predicted + at, v128.bitselect(least, f32x4.pmax(least, v128.load(predicted + at)), seen));
  }
}

function cubic(distance: f32): f32 {
  const d = abs<f32>(distance);
  if (d < 1) return (1.5 * d - 2.5) * d * d + 1;
  return d < 2 ? ((2.5 - 0.5 * d) * d - 4) * d + 2 : 0;
}

/**
 * Shrinks a plane of any width vertically with a Catmull-Rom filter, and transposes it. Output column j covers
 * the rows from start + j · step; output row i is input column firstColumn + i.
 */
export function shrinkAndTurn(
  x: i32,
  width: i32,
  height: i32,
  firstColumn: i32,
  start: f64,
  step: f64,
  rowBuffer: i32,
  out: i32,
  outWidth: i32,
  outHeight: i32,
): void {
  for (let j = 0; j < outWidth; j++) {
    const centre = start + (f64(j) + 0.5) * step - 0.5;
    const lastRow = min(height - 1, i32(floor(centre + 2 * step)));
    let total: f32 = 0;
    memory.fill(rowBuffer, 0, 4 * outHeight);
    for (let y = max(0, i32(ceil(centre - 2 * step))); y <= lastRow; y++) {
      const weight = cubic(f32((f64(y) - centre) / step));
      const weights = f32x4.splat(weight);
      const row = x + 4 * (y * width + firstColumn);
      total += weight;
      for (let at = 0; at < 4 * outHeight; at += 16) {
        v128.store(rowBuffer + at, add(v128.load(rowBuffer + at), mul(weights, v128.load(row + at))));
      }
    }
    for (let i = 0; i < outHeight; i++) {
      store<f32>(out + 4 * (i * outWidth + j), load<f32>(rowBuffer + 4 * i) / total);
    }
  }
}

/** sum += weight · x, where x is above the threshold. */
export function addAbove(x: i32, threshold: f32, weight: f32, count: i32, sum: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const value = v128.load(x + at);
    const kept = v128.and(value, f32x4.gt(value, f32x4.splat(threshold)));
    v128.store(sum + at, add(v128.load(sum + at), mul(kept, f32x4.splat(weight))));
  }
}
