import type { Observation } from "../analysis/read-planes.js";
import { splitWeights } from "../analysis/read-planes.js";
import {
  type Evidence,
  exactly,
  type Guidance,
  greyEvidence,
  type Passes,
  runGuide,
} from "../network/guide.js";
import { combineRuns, descend } from "../problem/descend.js";
import { whitenedMisfits } from "../problem/fidelity/whitened.js";
import { bandedPrior, pixelPrior } from "../problem/prior/centred.js";
import { floorOf } from "../problem/problem.js";
import { type GradientLimits, smallGradient } from "../problem/stop.js";
import { reciprocal } from "../wasm/curves.js";
import { Plane, scoped } from "../wasm/memory.js";
import { addProduct, affine, blend, fromOpponent, multiply, toOpponent } from "../wasm/pointwise.js";
import type { LearnedModel, Restored } from "./picture/recipe.js";
import type { TileBlur } from "./picture/workspace.js";
import type { Choices, Quality } from "./route.js";

const fallingTo = (fall: number, mostIterations: number): GradientLimits => ({
  tolerance: Infinity,
  fall,
  mostIterations,
});

interface GuidedEffort {
  passes: Passes;
  luma: GradientLimits;
  chroma: GradientLimits;
}

/** The second pass gains about 0.2 dB, and the third nothing, but it lifts the dark ring round a light. */
const EFFORTS: Record<Quality, GuidedEffort> = {
  fast: { passes: exactly(1), luma: fallingTo(0.2, 8), chroma: fallingTo(0.7, 2) },
  balanced: {
    passes: { usual: 2, withLights: 3, leastMove: 0.005 },
    luma: fallingTo(0.08, 14),
    chroma: fallingTo(0.5, 4),
  },
  best: { passes: exactly(4), luma: fallingTo(0.03, 24), chroma: fallingTo(0.3, 8) },
};

/** A chroma is at most √2 times luma, so lifting it by this much of luma, and a little more, leaves it room to move. */
const LIFT = { share: 2, least: 0.5 };
/** In light, black is a 3,000th of white from the next level, and a lamp makes f large: the barrier must lift little. */
const BARRIER_TOLERANCE = 1e-6;

function evidenceOf({ values, weights, colours }: Observation): Evidence {
  const observed = new Plane(weights.width, weights.height / colours);
  splitWeights(weights, observed);
  if (colours === 3) return { values, clipped: weights, observed };
  return greyEvidence({ values, clipped: weights, window: observed });
}

/** Where there is no blur, f's centre is the observation itself, and nothing pulls away from it. */
function spareUnblurred({ values }: Evidence, { guide, residual }: Guidance, unblurred: Plane): void {
  scoped(() => {
    const change = new Plane(unblurred.width, unblurred.height);
    for (const [i, plane] of guide.layers(3).entries()) {
      blend(1, values.layers(3)[i], -1, plane, change);
      addProduct(unblurred, change, plane);
    }
    affine(-1, unblurred, 1, change);
    for (const plane of residual.layers(3)) multiply(plane, change, plane);
  });
}

/** The network gives f its centre, its trust and its weights. The solver then starts from that centre. */
export function learnedRoute(
  observation: Observation,
  tile: TileBlur,
  { haste, ...conditions }: Omit<LearnedModel, "route">,
  { quality, strength, solver }: Choices,
): Restored {
  const effort = EFFORTS[quality];
  const model = { ...conditions, noise: conditions.noise / Math.sqrt(strength) };
  const { colours } = observation;
  const evidence = evidenceOf(observation);
  const guidance = runGuide(evidence, tile.blur, model, {
    ...effort.passes,
    leastMove: haste * effort.passes.leastMove,
  });
  if (tile.blur.unblurred) spareUnblurred(evidence, guidance, tile.blur.unblurred);
  const { guide: x, residual, weights } = guidance;
  toOpponent(x, 0);
  const [luma, ...chromas] = x.layers(3);
  const [lift, centre, steps] = [0, 1, 2].map(() => tile.fft.allocatePlane());
  affine(LIFT.share, luma, LIFT.least, lift);
  for (const chroma of chromas) blend(1, chroma, 1, lift, chroma);
  const misfitOf = whitenedMisfits(tile.blur, tile.fft);
  const runs = [luma, ...chromas].slice(0, colours).map((plane, i) =>
    scoped(() => {
      const own = weights.layers(2)[Math.min(i, 1)];
      centre.copyFrom(plane);
      const prior = i === 0 ? bandedPrior(centre, own, model.noise, model.isLight) : pixelPrior(own);
      // With a step of 1 / (1 + the prior's curvature) for each unknown, the Lipschitz constant is 1.
      reciprocal(prior.curvatures, 1, steps);
      const problem = {
        centre,
        misfit: misfitOf(residual.layers(3)[i], prior.weights),
        priors: prior.rest,
        floor: floorOf(plane, model.noise),
        metric: { lipschitz: 1, steps },
        stop: smallGradient(i === 0 ? effort.luma : effort.chroma, model.noise),
        barrierTolerance: BARRIER_TOLERANCE,
      };
      return descend(plane, problem, solver);
    }),
  );
  if (colours === 1) {
    affine(1 / Math.sqrt(3), luma, 0, luma);
    return { ...combineRuns(runs), planes: luma };
  }
  for (const chroma of chromas) blend(1, chroma, -1, lift, chroma);
  fromOpponent(x, 0);
  return { ...combineRuns(runs), planes: x };
}
