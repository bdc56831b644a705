import type { Space } from "../../solver/problem.js";
import { callKernel } from "./call.js";
import { Plane, Sums } from "./memory.js";

/** The solver's vectors as f32 planes of any size. With `scales`, each unknown's step is that many times as long. */
export function planeSpace(width: number, height = 1, scales?: Plane): Space<Plane> {
  const size = width * height;
  const sums = new Sums(3);
  return {
    size,
    allocate: () => new Plane(width, height),
    copy: (from, to) => to.copyFrom(from),
    sumLog: (x) => callKernel("sumLog", x, size),
    step(x, y, gradient, lipschitz, t, momentum, next, nextY, move) {
      callKernel(
        "proxStep",
        x,
        y,
        gradient,
        next,
        nextY,
        size,
        scales ?? 0,
        1 / lipschitz,
        t,
        momentum,
        sums,
      );
      [move.squaredLength, move.slope, move.overshoot] = sums.values;
    },
  };
}
