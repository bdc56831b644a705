// Non-negative least squares by the solver, for the fits that end the search.
import { rhoForTolerance, solve } from "../../../solver/solve.js";
import { squareRoot } from "../../wasm/curves.js";
import { Plane } from "../../wasm/memory.js";
import { affine, dot, multiply, raiseTo } from "../../wasm/pointwise.js";
import { planeSpace } from "../../wasm/space.js";

/** Half the squares that `x` leaves, with their gradient. Without a target that is the curvature's product. */
export type Squares = (x: Plane, gradient: Plane, hasTarget: boolean) => number;

/** The largest curvature is found by this many power steps. They may fall short of it, so a fit that diverges takes the next margin. */
const POWER = { steps: 3, margins: [1.25, 2.5, 5] };
/** So tight that the barrier lifts an empty unknown by next to nothing. It is also where one starts. */
const TOLERANCE = 1e-9;

/** Moves `x`, each unknown at the pace of its `scales`. `probe` is any direction with some of the steepest in it. */
export function fitNonNegative(
  squares: Squares,
  x: Plane,
  scales: Plane,
  probe: Plane,
  iterations: number,
): void {
  const [roots, curved] = [0, 1].map(() => new Plane(x.width, x.height));
  squareRoot(scales, roots);
  curved.copyFrom(probe);
  let largest = Math.sqrt(dot(probe, probe));
  for (let step = 0; step < POWER.steps; step++) {
    affine(1 / largest, curved, 0, probe);
    multiply(probe, roots, probe);
    squares(probe, curved, false);
    multiply(curved, roots, curved);
    largest = Math.sqrt(dot(curved, curved));
  }
  raiseTo(TOLERANCE, x);
  const floor = squares(x, curved, true);
  if (!(largest > 0 && floor > 0)) return;
  const valueAndGradient = (at: Plane, gradient: Plane) => floor + squares(at, gradient, true);
  const [space, rho] = [planeSpace(x.width, x.height, scales), rhoForTolerance(x.length, TOLERANCE)];
  const options = { rho, method: "apg", maxIterations: iterations } as const;
  for (const margin of POWER.margins) {
    const objective = { lipschitz: margin * largest, valueAndGradient };
    const end = solve({ space, objective, start: x }, options).x;
    if (!(squares(end, curved, true) <= floor)) continue;
    x.copyFrom(end);
    return;
  }
}
