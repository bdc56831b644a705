// 3×3 convolution by Winograd's F(4×4, 3×3), which takes a quarter of the multiplications: Lavin and Gray, "Fast
// algorithms for convolutional neural networks", CVPR 2016. Maps have their channels last.
import { add, mul, sub } from "../lanes";
import { multiplyRows } from "./product";

/** Blocks of 4×4 pixels are taken this many at a time, so that their transforms stay in the cache. */
const RUN = 12;
/** Keeps the 36 transformed matrices from falling on the same cache lines. */
const SKEW = 64;

function times(factor: f32, v: v128): v128 {
  return mul(f32x4.splat(factor), v);
}

/** The input transform, from six lines of `bytes` to six. */
function spread(from: i32, fromStep: i32, to: i32, toStep: i32, bytes: i32): void {
  for (const end = from + bytes; from < end; from += 16, to += 16) {
    const x1 = v128.load(from + fromStep);
    const x2 = v128.load(from + 2 * fromStep);
    const x3 = v128.load(from + 3 * fromStep);
    const x4 = v128.load(from + 4 * fromStep);
    const even = sub(x4, x2);
    const odd = sub(x3, x1);
    const wideEven = sub(x4, times(4, x2));
    const wideOdd = sub(x3, times(4, x1));
    v128.store(to, add(times(4, sub(v128.load(from), x2)), even));
    v128.store(to + toStep, add(wideEven, wideOdd));
    v128.store(to + 2 * toStep, sub(wideEven, wideOdd));
    v128.store(to + 3 * toStep, add(even, add(odd, odd)));
    v128.store(to + 4 * toStep, sub(even, add(odd, odd)));
    v128.store(to + 5 * toStep, sub(sub(v128.load(from + 5 * fromStep), x3), times(4, odd)));
  }
}

/** The output transform, from six lines to four. Each result is raised to `least`, and gains the line at `addend`, if any. */
function collect(from: i32, fromStep: i32, to: i32, toStep: i32, bytes: i32, least: f32, addend: i32): void {
  const floor = f32x4.splat(least);
  for (let at = 0; at < bytes; at += 16, from += 16) {
    const m1 = v128.load(from + fromStep);
    const m2 = v128.load(from + 2 * fromStep);
    const m3 = v128.load(from + 3 * fromStep);
    const m4 = v128.load(from + 4 * fromStep);
    const nearSum = add(m1, m2);
    const nearGap = sub(m1, m2);
    const farSum = add(m3, m4);
    const farGap = sub(m3, m4);
    let y0 = f32x4.pmax(add(add(v128.load(from), nearSum), farSum), floor);
    let y1 = f32x4.pmax(add(nearGap, add(farGap, farGap)), floor);
    let y2 = f32x4.pmax(add(nearSum, times(4, farSum)), floor);
    let y3 = f32x4.pmax(add(add(nearGap, times(8, farGap)), v128.load(from + 5 * fromStep)), floor);
    if (addend !== 0) {
      y0 = add(y0, v128.load(addend + at));
      y1 = add(y1, v128.load(addend + at + toStep));
      y2 = add(y2, v128.load(addend + at + 2 * toStep));
      y3 = add(y3, v128.load(addend + at + 3 * toStep));
    }
    v128.store(to + at, y0);
    v128.store(to + at + toStep, y1);
    v128.store(to + at + 2 * toStep, y2);
    v128.store(to + at + 3 * toStep, y3);
  }
}

/** The transform of three taps into six. */
function spreadTaps(from: i32, fromStep: i32, to: i32, toStep: i32): void {
  const first = load<f32>(from);
  const middle = load<f32>(from + fromStep);
  const last = load<f32>(from + 2 * fromStep);
  store<f32>(to, first / 4);
  store<f32>(to + toStep, (first + last + middle) / -6);
  store<f32>(to + 2 * toStep, (first + last - middle) / -6);
  store<f32>(to + 3 * toStep, (first + 4 * last + 2 * middle) / 24);
  store<f32>(to + 4 * toStep, (first + 4 * last - 2 * middle) / 24);
  store<f32>(to + 5 * toStep, last);
}

const halfway = i32(memory.data(4 * 18));

/** From `count` filters of 3×3 to 36 runs of `count`, each `stride` bytes after the last. */
export function transformTaps(taps: i32, count: i32, out: i32, stride: i32): void {
  for (const end = out + 4 * count; out < end; out += 4, taps += 36) {
    for (let x = 0; x < 12; x += 4) inline.always(spreadTaps(taps + x, 12, halfway + x, 12));
    for (let y = 0; y < 6; y++) inline.always(spreadTaps(halfway + 12 * y, 4, out + 6 * y * stride, stride));
  }
}

export function winogradWorkBytes(channels: i32): i32 {
  return 72 * (4 * RUN * channels + SKEW) + 24 * (4 * RUN + 2) * channels;
}

/**
 * out = addend + max(least, bias + weights ⋆ from), over whole blocks, so it writes up to three pixels past the map.
 * `weights` holds 36 matrices for `multiplyRows`. The maps share one shape, and `addend` may be 0 or `out`.
 */
export function convolveMap(
  from: i32,
  width: i32,
  height: i32,
  channels: i32,
  rowBytes: i32,
  weights: i32,
  least: f32,
  addend: i32,
  out: i32,
  work: i32,
): void {
  const pixel = 4 * channels;
  const matrix = RUN * pixel + SKEW;
  const products = work + 36 * matrix;
  const lines = products + 36 * matrix;
  const line = (4 * RUN + 2) * pixel;
  for (let y = 0; y < height; y += 4) {
    for (let x = 0; x < width; x += 4 * RUN) {
      const blocks = min(RUN, (width - x + 3) >> 2);
      const at = y * rowBytes + x * pixel;
      spread(from + at - rowBytes - pixel, rowBytes, lines, line, (4 * blocks + 2) * pixel);
      for (let row = 0; row < 6; row++) {
        for (let block = 0; block < blocks; block++) {
          const to = work + 6 * row * matrix + block * pixel;
          inline.always(spread(lines + row * line + 4 * block * pixel, pixel, to, matrix, pixel));
        }
        for (let i = 6 * row; i < 6 * row + 6; i++) {
          const own = weights + i * (channels / 2 + 2) * pixel;
          multiplyRows(work + i * matrix, blocks, channels, own, channels, products + i * matrix, 0);
        }
        for (let block = 0; block < blocks; block++) {
          const source = products + 6 * row * matrix + block * pixel;
          inline.always(
            collect(source, matrix, lines + row * line + 4 * block * pixel, pixel, pixel, -Infinity, 0),
          );
        }
      }
      collect(lines, line, out + at, rowBytes, 4 * blocks * pixel, least, addend === 0 ? 0 : addend + at);
    }
  }
}
