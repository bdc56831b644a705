// The PSF fit's quadratic. Its variables are the taps of a support; `places` holds their indices in a plane.

function placeOf(places: i32, at: i32): i32 {
  return 4 * i32(load<f32>(places + at));
}

/** Writes taps − origin into their places. */
export function scatterChange(taps: i32, origin: i32, places: i32, count: i32, plane: i32): void {
  for (let at = 0; at < 4 * count; at += 4) {
    store<f32>(plane + placeOf(places, at), load<f32>(taps + at) - load<f32>(origin + at));
  }
}

/** With d = taps − origin and `curved` holding A d: writes A d + slope, and returns ½ dᵀ A d + slopeᵀ d. */
export function gatherGradient(
  taps: i32,
  origin: i32,
  places: i32,
  count: i32,
  curved: i32,
  slope: i32,
  gradient: i32,
): f64 {
  let value: f64 = 0;
  for (let at = 0; at < 4 * count; at += 4) {
    const bend = load<f32>(curved + placeOf(places, at));
    const tilt = load<f32>(slope + at);
    store<f32>(gradient + at, bend + tilt);
    value += f64(load<f32>(taps + at) - load<f32>(origin + at)) * (0.5 * f64(bend) + f64(tilt));
  }
  return value;
}
