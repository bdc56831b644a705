// 3×3 convolution by Winograd's F(4×4, 3×3), which takes a quarter of the multiplications: Lavin and Gray, "Fast
// algorithms for convolutional neural networks", CVPR 2016. Maps have their channels last. The points are 0, ±√½,
// ±√2 and ∞, which enlarge the worst rounding a quarter as much as the usual ±1 and ±2 do.
import { add, mul, sub } from "../lanes";
import { multiplyRows } from "./product";

/** Blocks of 4×4 pixels are taken this many at a time, so that their transforms stay in the cache. */
const RUN = 12;
/** Transformed lines lie this many bytes apart: room for a run of 64 channels, and a skew that spreads them over the cache. */
const LINE = (4 * RUN + 2) * 4 * 64 + 64;

const NEAR = f32(Math.SQRT1_2);
const FAR = f32(Math.SQRT2);

function times(factor: f32, v: v128): v128 {
  return mul(f32x4.splat(factor), v);
}

/** The input transform, from six lines of `bytes` to six. */
function spread(from: i32, fromStep: i32, to: i32, bytes: i32): void {
  for (const end = from + bytes; from < end; from += 16, to += 16) {
    const x1 = v128.load(from + fromStep);
    const x2 = v128.load(from + 2 * fromStep);
    const x3 = v128.load(from + 3 * fromStep);
    const x4 = v128.load(from + 4 * fromStep);
    const twice = add(x2, x2);
    const nearEven = sub(x4, twice);
    const farEven = sub(x4, times(0.5, x2));
    const nearOdd = sub(times(NEAR, x3), times(FAR, x1));
    const farOdd = sub(times(FAR, x3), times(NEAR, x1));
    v128.store(to, add(sub(v128.load(from), twice), farEven));
    v128.store(to, add(nearEven, nearOdd), LINE);
    v128.store(to, sub(nearEven, nearOdd), 2 * LINE);
    v128.store(to, add(farEven, farOdd), 3 * LINE);
    v128.store(to, sub(farEven, farOdd), 4 * LINE);
    v128.store(to, sub(add(v128.load(from + 5 * fromStep), x1), times(2.5, x3)), 5 * LINE);
  }
}

/** The output transform, from six lines to four. Each result may be rectified, and then gains the line at `addend`, if any. */
function collect(from: i32, to: i32, toStep: i32, bytes: i32, rectifies: bool, addend: i32): void {
  for (let at = 0; at < bytes; at += 16, from += 16) {
    const m1 = v128.load(from, LINE);
    const m2 = v128.load(from, 2 * LINE);
    const m3 = v128.load(from, 3 * LINE);
    const m4 = v128.load(from, 4 * LINE);
    const nearSum = add(m1, m2);
    const nearGap = times(NEAR, sub(m1, m2));
    const farSum = add(m3, m4);
    const farGap = times(FAR, sub(m3, m4));
    let y0 = add(add(v128.load(from), nearSum), farSum);
    let y1 = add(nearGap, farGap);
    let y2 = add(times(0.5, nearSum), add(farSum, farSum));
    let y3 = add(add(times(0.5, nearGap), add(farGap, farGap)), v128.load(from, 5 * LINE));
    if (rectifies) {
      y0 = f32x4.pmax(y0, f32x4.splat(0));
      y1 = f32x4.pmax(y1, f32x4.splat(0));
      y2 = f32x4.pmax(y2, f32x4.splat(0));
      y3 = f32x4.pmax(y3, f32x4.splat(0));
    }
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
  store<f32>(to, first);
  store<f32>(to + toStep, (first + last / 2 + NEAR * middle) / -1.5);
  store<f32>(to + 2 * toStep, (first + last / 2 - NEAR * middle) / -1.5);
  store<f32>(to + 3 * toStep, (first + 2 * last + FAR * middle) / 6);
  store<f32>(to + 4 * toStep, (first + 2 * last - FAR * middle) / 6);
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

export function winogradWorkBytes(): i32 {
  return 12 * LINE;
}

/**
 * out = addend + (bias + weights ⋆ from), rectified first if asked, over whole blocks, so it writes up
 * to three pixels past the map. `weights` holds 36 matrices for `multiplyRows`. The maps share one shape of at most 64 channels,
 * and `addend` may be 0 or `out`.
 */
export function convolveMap(
  from: i32,
  width: i32,
  height: i32,
  channels: i32,
  rowBytes: i32,
  weights: i32,
  rectifies: bool,
  addend: i32,
  out: i32,
  work: i32,
): void {
  const pixel = 4 * channels;
  const lines = work + 6 * LINE;
  for (let y = 0; y < height; y += 4) {
    for (let x = 0; x < width; x += 4 * RUN) {
      const blocks = min(RUN, (width - x + 3) >> 2);
      const at = y * rowBytes + x * pixel;
      spread(from + at - rowBytes - pixel, rowBytes, lines, (4 * blocks + 2) * pixel);
      for (let row = 0; row < 6; row++) {
        const first = lines + row * LINE;
        for (let block = 0; block < blocks * pixel; block += pixel)
          inline.always(spread(first + 4 * block, pixel, work + block, pixel));
        for (let i = 0; i < 6; i++) {
          const own = weights + (6 * row + i) * (channels / 2 + 2) * pixel;
          multiplyRows(work + i * LINE, blocks, channels, own, channels, work + i * LINE, 0);
        }
        for (let block = 0; block < blocks * pixel; block += pixel)
          inline.always(collect(work + block, first + 4 * block, pixel, pixel, false, 0));
      }
      collect(lines, out + at, rowBytes, 4 * blocks * pixel, rectifies, addend === 0 ? 0 : addend + at);
    }
  }
}
