import { normalisedPsf, type Psf } from "../../src/engine/psf/psf.js";
import { parseModel } from "../../src/engine/psf/spec.js";

const SHAKE_SIDE = 19;
const SHAKE_STEPS = 400;

/** A hooked path that a camera might take, point-symmetric so that its light is centred. */
function shakePsf(): Psf {
  const data = new Float64Array(SHAKE_SIDE ** 2);
  const middle = SHAKE_SIDE >> 1;
  for (let step = -SHAKE_STEPS; step <= SHAKE_STEPS; step++) {
    const time = step / SHAKE_STEPS;
    const [x, y] = [middle + 8 * time, middle + 4 * Math.sin(4 * time)];
    const [column, row] = [Math.floor(x), Math.floor(y)];
    for (const down of [0, 1]) {
      for (const across of [0, 1]) {
        const share = Math.abs(1 - across - (x - column)) * Math.abs(1 - down - (y - row));
        data[(row + down) * SHAKE_SIDE + column + across] += share;
      }
    }
  }
  return normalisedPsf(SHAKE_SIDE, SHAKE_SIDE, data);
}

export const BLURS: [name: string, psf: Psf][] = [
  ...["gaussian:1.6", "disk:4", "motion:15,30"].map((model): [string, Psf] => [model, parseModel(model).psf]),
  ["shake", shakePsf()],
];
