import { sumLanes } from "./lanes";

/**
 * The solver's step in the variables zⱼ / √metricⱼ, with the barrier at each lower bound and a wall at each
 * upper one. With d = v − lower, the prox lower + (d + √(d² + 4t)) / 2 is written as
 * max(v, lower) + 2t / (|d| + √(d² + 4t)), which never cancels and leaves v alone where lower is −∞.
 * Stores ‖next − y‖², the slope and the overshoot at `sums`.
 */
export function step(
  count: usize,
  lower: usize,
  upper: usize,
  metric: usize,
  x: usize,
  y: usize,
  gradient: usize,
  lipschitz: f64,
  t: f64,
  momentum: f64,
  next: usize,
  nextY: usize,
  sums: usize,
): void {
  const stepLength = f64x2.splat(1 / lipschitz);
  const twiceT = f64x2.splat(2 * t);
  const beta = f64x2.splat(momentum);
  let squaredLength = f64x2.splat(0);
  let slope = f64x2.splat(0);
  let overshoot = f64x2.splat(0);
  for (let at: usize = 0; at < count << 3; at += 16) {
    const scale = v128.load(metric + at);
    const from = v128.load(y + at);
    const derivative = v128.load(gradient + at);
    const floor = v128.load(lower + at);
    const v = f64x2.sub(from, f64x2.mul(f64x2.mul(scale, stepLength), derivative));
    const d = f64x2.sub(v, floor);
    const push = f64x2.mul(twiceT, scale);
    const root = f64x2.sqrt(f64x2.add(f64x2.mul(d, d), f64x2.add(push, push)));
    const lift = f64x2.div(push, f64x2.add(f64x2.abs(d), root));
    const to = f64x2.pmin(f64x2.add(f64x2.pmax(v, floor), lift), v128.load(upper + at));
    const advance = f64x2.sub(to, v128.load(x + at));
    v128.store(next + at, to);
    v128.store(nextY + at, f64x2.add(to, f64x2.mul(beta, advance)));

    const move = f64x2.sub(to, from);
    const scaledMove = f64x2.div(move, scale);
    squaredLength = f64x2.add(squaredLength, f64x2.mul(scaledMove, move));
    slope = f64x2.add(slope, f64x2.mul(derivative, move));
    overshoot = f64x2.sub(overshoot, f64x2.mul(scaledMove, advance));
  }
  store<f64>(sums, sumLanes(squaredLength));
  store<f64>(sums, sumLanes(slope), 8);
  store<f64>(sums, sumLanes(overshoot), 16);
}
