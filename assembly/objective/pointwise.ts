// Sample-by-sample arithmetic on planes. Counts are multiples of 4.
import { add, highestLane, mul, SUM_RUN, sub, sumLanes } from "../lanes";

/** out = max(a · x + b · y + constant, least) */
export function blend(a: f32, x: i32, b: f32, y: i32, constant: f32, least: f32, count: i32, out: i32): void {
  const firsts = f32x4.splat(a);
  const seconds = f32x4.splat(b);
  const constants = f32x4.splat(constant);
  const floor = f32x4.splat(least);
  for (let at = 0; at < 4 * count; at += 16) {
    const sum = add(add(mul(v128.load(x + at), firsts), mul(v128.load(y + at), seconds)), constants);
    v128.store(out + at, f32x4.pmax(sum, floor));
  }
}

const ROOT_THIRD: f32 = 0.5773502691896258;
const ROOT_HALF: f32 = f32(Math.SQRT1_2);
const ROOT_SIXTH: f32 = 0.4082482904638631;

/** Turns three planes of `count` from R, G, B to the orthonormal opponent basis, and adds `lift` to the chroma. */
export function toOpponent(planes: i32, count: i32, lift: f32): void {
  const gap = 4 * count;
  const lifts = f32x4.splat(lift);
  for (let at = planes; at < planes + gap; at += 16) {
    const r = v128.load(at);
    const g = v128.load(at + gap);
    const b = v128.load(at + 2 * gap);
    v128.store(at, mul(add(add(r, b), g), f32x4.splat(ROOT_THIRD)));
    v128.store(at + gap, add(mul(sub(r, b), f32x4.splat(ROOT_HALF)), lifts));
    v128.store(at + 2 * gap, add(mul(sub(add(r, b), add(g, g)), f32x4.splat(ROOT_SIXTH)), lifts));
  }
}

/** The inverse of `toOpponent`. */
export function fromOpponent(planes: i32, count: i32, lift: f32): void {
  const gap = 4 * count;
  const lifts = f32x4.splat(lift);
  for (let at = planes; at < planes + gap; at += 16) {
    const grey = mul(v128.load(at), f32x4.splat(ROOT_THIRD));
    const red = mul(sub(v128.load(at + gap), lifts), f32x4.splat(ROOT_HALF));
    const magenta = mul(sub(v128.load(at + 2 * gap), lifts), f32x4.splat(ROOT_SIXTH));
    v128.store(at, add(add(grey, magenta), red));
    v128.store(at + gap, sub(grey, add(magenta, magenta)));
    v128.store(at + 2 * gap, sub(add(grey, magenta), red));
  }
}

export function multiply(a: i32, b: i32, count: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 16) v128.store(out + at, mul(v128.load(a + at), v128.load(b + at)));
}

/** sum += a · b */
export function addProduct(a: i32, b: i32, count: i32, sum: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    v128.store(sum + at, add(v128.load(sum + at), mul(v128.load(a + at), v128.load(b + at))));
  }
}

export function dot(a: i32, b: i32, count: i32): f64 {
  let total: f64 = 0;
  for (let first = 0; first < 4 * count; first += SUM_RUN) {
    const end = min(4 * count, first + SUM_RUN);
    let sum = f32x4.splat(0);
    for (let at = first; at < end; at += 16) sum = add(sum, mul(v128.load(a + at), v128.load(b + at)));
    total += sumLanes(sum);
  }
  return total;
}

/** The largest of sign · x. */
export function largest(sign: f32, x: i32, count: i32): f32 {
  const signs = f32x4.splat(sign);
  let most = f32x4.splat(-Infinity);
  for (let at = x; at < x + 4 * count; at += 16) most = f32x4.pmax(most, mul(v128.load(at), signs));
  return highestLane(most);
}
