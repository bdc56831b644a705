// The hot loops of finding a blur: power spectra, their ripples, and one pass of a Whittle fit.
import { add, mul, sub, sumLanes } from "../lanes";

function splat(value: f32): v128 {
  return f32x4.splat(value);
}

/** e^x to 5 digits, for x clamped to ±60. */
function exponential(x: v128): v128 {
  const clamped = f32x4.pmin(f32x4.pmax(x, splat(-60)), splat(60));
  const whole = f32x4.nearest(mul(clamped, splat(f32(Math.LOG2E))));
  const r = sub(clamped, mul(whole, splat(f32(Math.LN2))));
  let series = add(splat(1.0 / 24), mul(r, splat(1.0 / 120)));
  series = add(splat(1.0 / 6), mul(r, series));
  series = add(splat(0.5), mul(r, series));
  series = add(splat(1), mul(r, add(splat(1), mul(r, series))));
  return i32x4.add(series, i32x4.shl(i32x4.trunc_sat_f32x4_s(whole), 23));
}

/** log x to 5 decimals, for positive normal x. */
function logarithm(x: v128): v128 {
  // 0x3f3504f3 is √½: the mantissa left over lies between √½ and √2.
  const exponent = i32x4.shr_s(i32x4.sub(x, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const z = f32x4.div(sub(mantissa, splat(1)), add(mantissa, splat(1)));
  const squared = mul(z, z);
  const series = mul(z, add(splat(2), mul(squared, add(splat(2.0 / 3), mul(squared, splat(0.4))))));
  return add(series, mul(f32x4.convert_i32x4_s(exponent), splat(f32(Math.LN2))));
}

export function logarithms(values: i32, count: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 16)
    v128.store(out + at, inline.always(logarithm(v128.load(values + at))));
}

/** The windowed differences between samples `step` apart in a patch `size` + 1 square. NaN gives 0. */
export function windowedDifferences(patch: i32, size: i32, step: i32, window: i32, out: i32): void {
  for (let row = 0; row < size; row++) {
    const rowWeight = v128.load32_splat(window + 4 * row);
    const from = patch + 4 * row * (size + 1);
    for (let at = 0; at < 4 * size; at += 16) {
      const difference = sub(v128.load(from + at + 4 * step), v128.load(from + at));
      const weighted = mul(difference, mul(rowWeight, v128.load(window + at)));
      v128.store(out + 4 * row * size + at, v128.and(weighted, f32x4.eq(weighted, weighted)));
    }
  }
}

/** Adds `weight` · |spectrum|² to the real parts of `total`. */
export function addPower(spectrum: i32, weight: f32, total: i32, bytes: i32): void {
  for (let at = 0; at < bytes; at += 32) {
    const real = v128.load(spectrum + at);
    const imaginary = v128.load(spectrum + at, 16);
    const power = add(mul(real, real), mul(imaginary, imaginary));
    v128.store(total + at, add(v128.load(total + at), mul(power, splat(weight))));
  }
}

/** out = source[indices], the indices being stored as f32. */
export function gather(source: i32, indices: i32, out: i32, count: i32): void {
  for (let at = 0; at < 4 * count; at += 4) {
    store<f32>(out + at, load<f32>(source + 4 * i32(load<f32>(indices + at))));
  }
}

/**
 * Adds to a `spectrum` each bin's residual less the weighted mean of its ray, held to ±`limit`, and times the root of its weight.
 * Indices and rays are stored as f32. `totals` has two zeros for each ray.
 */
export function scatterRipples(
  residuals: i32,
  weights: i32,
  rays: i32,
  indices: i32,
  count: i32,
  limit: f32,
  totals: i32,
  spectrum: i32,
): void {
  for (let at = 0; at < 4 * count; at += 4) {
    const ray = totals + 8 * i32(load<f32>(rays + at));
    store<f32>(ray, load<f32>(ray) + load<f32>(weights + at) * load<f32>(residuals + at));
    store<f32>(ray, load<f32>(ray, 4) + load<f32>(weights + at), 4);
  }
  for (let at = 0; at < 4 * count; at += 4) {
    if (load<f32>(weights + at) === 0) continue;
    const ray = totals + 8 * i32(load<f32>(rays + at));
    const ripple = max(-limit, min(limit, load<f32>(residuals + at) - load<f32>(ray) / load<f32>(ray, 4)));
    store<f32>(spectrum + 4 * i32(load<f32>(indices + at)), ripple * sqrt(load<f32>(weights + at)));
  }
}

/**
 * The robust Whittle cost of bins `first` to `last` under
 *     model = response · exp(p₀ + Σ pₖ featureₖ) + white + pink · pinkShape,
 * with `parameters` = p₀ … p_features, white, pink. `table` has rows of `count` bins: power, weight, pinkShape,
 * then the features. Leaves in `columns`, a row each and times √weight, the derivatives of log model by
 * p₀ … p_features, log white and log pink, and then the residual. Power above `cap` × model pulls no harder.
 */
export function whittleColumns(
  table: i32,
  response: i32,
  count: i32,
  first: i32,
  last: i32,
  features: i32,
  parameters: i32,
  cap: f32,
  columns: i32,
): f64 {
  const stride = 4 * count;
  const one = splat(1);
  const logCap = splat(f32(Math.log(cap)));
  const white = v128.load32_splat(parameters + 4 * features, 4);
  const pinkLevel = v128.load32_splat(parameters + 4 * features, 8);
  let cost = splat(0);
  for (let at = 4 * first; at < 4 * last; at += 16) {
    let exponent = v128.load32_splat(parameters);
    for (let k = 1; k <= features; k++) {
      exponent = add(
        exponent,
        mul(v128.load32_splat(parameters + 4 * k), v128.load(table + (k + 2) * stride + at)),
      );
    }
    const unblurred = inline.always(exponential(exponent));
    // The floor keeps the products below clear of denormals, which are slow.
    const signal = f32x4.pmax(mul(v128.load(response + at), unblurred), mul(white, splat(1e-5)));
    const pink = mul(pinkLevel, v128.load(table + 2 * stride + at));
    const inverse = f32x4.div(one, add(signal, add(white, pink)));
    const ratio = mul(v128.load(table + at), inverse);
    const logRatio = inline.always(logarithm(ratio));
    const residual = sub(f32x4.pmin(ratio, splat(cap)), one);
    const beyond = mul(f32x4.pmax(sub(logRatio, logCap), splat(0)), splat(cap));
    const weight = v128.load(table + stride + at);
    cost = add(cost, mul(weight, add(sub(residual, logRatio), beyond)));

    const root = f32x4.sqrt(weight);
    const scale = mul(root, inverse);
    const share = mul(signal, scale);
    v128.store(columns + at, share);
    for (let k = 1; k <= features; k++) {
      v128.store(columns + k * stride + at, mul(share, v128.load(table + (k + 2) * stride + at)));
    }
    v128.store(columns + (features + 1) * stride + at, mul(white, scale));
    v128.store(columns + (features + 2) * stride + at, mul(pink, scale));
    v128.store(columns + (features + 3) * stride + at, mul(residual, root));
  }
  return sumLanes(cost);
}

/** The lower triangle, row by row, of the products of `rows` rows over bins `first` to `last`, as f64. */
export function rowProducts(columns: i32, count: i32, first: i32, last: i32, rows: i32, out: i32): void {
  for (let a = columns; a < columns + 4 * rows * count; a += 4 * count) {
    for (let b = columns; b <= a; b += 4 * count, out += 8) {
      let total = splat(0);
      for (let at = 4 * first; at < 4 * last; at += 16) {
        total = add(total, mul(v128.load(a + at), v128.load(b + at)));
      }
      store<f64>(out, sumLanes(total));
    }
  }
}
