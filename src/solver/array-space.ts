import type { Space } from "./problem.js";

/** The u > 0 that minimises ½(u − v)² − t log u. */
export function barrierProx(v: number, t: number): number {
  // (v + √(v² + 4t)) / 2 cancels for v < 0. The two roots of u² − vu − t multiply to −t, which gives it exactly.
  const larger = (Math.abs(v) + Math.sqrt(v * v + 4 * t)) / 2;
  return Math.max(v < 0 ? t / larger : larger, Number.MIN_VALUE);
}

/** Plain arrays of doubles, for an f that is written in JavaScript. `steps` gives each unknown its own. */
export function arraySpace(size: number, steps?: Float64Array): Space<Float64Array> {
  return {
    size,
    allocate: () => new Float64Array(size),
    copy: (from, to) => to.set(from),
    sumLog: (x) => x.reduce((sum, value) => sum + Math.log(value), 0),
    step(x, y, gradient, lipschitz, t, momentum, next, nextY, move) {
      let squaredLength = 0;
      let slope = 0;
      let overshoot = 0;
      for (let j = 0; j < size; j++) {
        const own = steps ? steps[j] : 1;
        next[j] = barrierProx(y[j] - (own * gradient[j]) / lipschitz, own * t);
        const advance = next[j] - x[j];
        const d = next[j] - y[j];
        nextY[j] = next[j] + momentum * advance;
        squaredLength += (d * d) / own;
        slope += gradient[j] * d;
        overshoot -= (d * advance) / own;
      }
      move.squaredLength = squaredLength;
      move.slope = slope;
      move.overshoot = overshoot;
    },
  };
}
