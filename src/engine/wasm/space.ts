import type { Space } from "../../solver/problem.js";
import { kernels, Plane, Sums } from "./memory.js";

interface StepKernels {
  proxStep(
    x: number,
    y: number,
    gradient: number,
    next: number,
    nextY: number,
    count: number,
    scales: number,
    stepLength: number,
    t: number,
    momentum: number,
    sums: number,
  ): void;
  sumLog(x: number, count: number): number;
}

/** The solver's vectors as f32 planes of any size. With `scales`, each unknown's step is that many times as long. */
export function planeSpace(width: number, height = 1, scales?: Plane): Space<Plane> {
  const wasm = kernels<StepKernels>();
  const size = width * height;
  const sums = new Sums(3);
  return {
    size,
    allocate: () => new Plane(width, height),
    copy: (from, to) => to.copyFrom(from),
    sumLog: (x) => wasm.sumLog(x.offset, size),
    step(x, y, gradient, lipschitz, t, momentum, next, nextY, move) {
      wasm.proxStep(
        x.offset,
        y.offset,
        gradient.offset,
        next.offset,
        nextY.offset,
        size,
        scales?.offset ?? 0,
        1 / lipschitz,
        t,
        momentum,
        sums.offset,
      );
      const { values } = sums;
      move.squaredLength = values[0];
      move.slope = values[1];
      move.overshoot = values[2];
    },
  };
}
