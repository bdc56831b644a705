// Between weighted points and the four taps that each falls on. `places` holds the points' x, and then their y.

export function scatterPoints(places: i32, weights: i32, count: i32, taps: i32, width: i32): void {
  for (let i = 0; i < 4 * count; i += 4) {
    const x = load<f32>(places + i);
    const y = load<f32>(places + 4 * count + i);
    const at = taps + 4 * (i32(y) * width + i32(x));
    const lower = load<f32>(weights + i) * (y - floor(y));
    inline.always(addBetween(at, x - floor(x), load<f32>(weights + i) - lower));
    inline.always(addBetween(at + 4 * width, x - floor(x), lower));
  }
}

function addBetween(at: i32, share: f32, weight: f32): void {
  store<f32>(at, load<f32>(at) + weight - weight * share);
  store<f32>(at, load<f32>(at, 4) + weight * share, 4);
}

function between(at: i32, share: f32): f32 {
  return load<f32>(at) + share * (load<f32>(at, 4) - load<f32>(at));
}

/** The adjoint, which is added to the `sums`. */
export function gatherPoints(places: i32, sums: i32, count: i32, taps: i32, width: i32): void {
  for (let i = 0; i < 4 * count; i += 4) {
    const x = load<f32>(places + i);
    const y = load<f32>(places + 4 * count + i);
    const at = taps + 4 * (i32(y) * width + i32(x));
    const upper = inline.always(between(at, x - floor(x)));
    const lower = inline.always(between(at + 4 * width, x - floor(x)));
    store<f32>(sums + i, load<f32>(sums + i) + upper + (y - floor(y)) * (lower - upper));
  }
}
