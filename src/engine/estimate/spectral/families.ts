import { diskPsf, motionPsf } from "../../psf/models.js";
import type { Psf } from "../../psf/psf.js";
import { type Ripples, troughsOf } from "./ripples.js";
import { SHEAR, STRETCH, VARIANCE } from "./tables.js";
import type { Fit, Whittle } from "./whittle.js";

/** A Gaussian's variances along its two axes, and the direction of the first, anticlockwise. */
export interface Ellipse {
  major: number;
  minor: number;
  degrees: number;
}

/** A member of a family, in the spectrum's own samples. */
export interface ShapeFit {
  values: number[];
  fit: Fit;
}

/** Enough rounds to converge from a rough guess, and from the fit of a neighbouring shape. */
const COLD_ROUNDS = 30;
const WARM_ROUNDS = 2;
/** Smaller shapes have no zero in the spectrum, and so cannot be told from a Gaussian. */
const SMALLEST_RADIUS = 1.2;
const SHORTEST_MOTION = 2.5;
/** Samples between the radii that are tried: the outer rings must not slip past. */
const RADIUS_STEP = 0.3;
/** How many of the cepstrum's troughs are tried as motions. */
const MOTION_TRIALS = 4;
/** A search ends when its step is this many samples. */
const FINEST_STEP = 0.03;

const cheapest = <Item extends { fit: Fit }>(items: Item[]) =>
  items.reduce((best, item) => (item.fit.cost < best.fit.cost ? item : best));

export function fitRound(whittle: Whittle): Fit {
  // From a sharp start alone, the fit can settle on coloured noise as the scene.
  return cheapest(
    [0.3, 6].map((variance) => ({ fit: whittle.fit(null, whittle.guess(variance), COLD_ROUNDS) })),
  ).fit;
}

export function fitElliptical(whittle: Whittle, round: Fit): Fit {
  const [slope, variance, white, pink] = round.shared;
  return whittle.fit(
    null,
    { ...round, shared: Float64Array.of(slope, variance, 0, 0, white, pink) },
    COLD_ROUNDS,
  );
}

export function ellipseOf({ shared }: Fit): Ellipse {
  const excess = Math.hypot(shared[STRETCH], shared[SHEAR]);
  // The spectrum's y runs down the picture.
  const degrees = (-Math.atan2(shared[SHEAR], shared[STRETCH]) * 90) / Math.PI;
  return { major: shared[VARIANCE] + excess, minor: shared[VARIANCE] - excess, degrees };
}

/** The best fit of a given PSF, with whatever round Gaussian softness is left over. */
export function fitPsf(whittle: Whittle, psf: Psf): Fit {
  return whittle.fit(psf, whittle.guess(0.2), COLD_ROUNDS);
}

/** Walks downhill along each axis in turn, halving the step whenever no move helps. */
function downhill(
  whittle: Whittle,
  build: (values: number[]) => Psf,
  start: ShapeFit,
  firstStep: number,
): ShapeFit {
  let best = { values: start.values, fit: whittle.fit(build(start.values), start.fit, COLD_ROUNDS) };
  for (let step = firstStep, moves = 0; step >= FINEST_STEP && moves < 20; moves++) {
    const before = best;
    for (let axis = 0; axis < best.values.length; axis++) {
      for (const sign of [1, -1]) {
        const values = best.values.with(axis, best.values[axis] + sign * step);
        const fit = whittle.fit(build(values), best.fit, 1);
        if (fit.cost >= best.fit.cost) continue;
        best = { values, fit };
        break;
      }
    }
    if (best === before) step /= 2;
  }
  return best;
}

/** `values` is the radius. */
export function fitDisk(whittle: Whittle): ShapeFit {
  const build = ([radius]: number[]) => diskPsf(Math.max(radius, 0.5));
  const tried: ShapeFit[] = [];
  let fit = fitPsf(whittle, build([SMALLEST_RADIUS]));
  for (let radius = SMALLEST_RADIUS; radius <= whittle.widestBlur / 2; radius += RADIUS_STEP) {
    fit = whittle.fit(build([radius]), fit, WARM_ROUNDS);
    tried.push({ values: [radius], fit });
  }
  return downhill(whittle, build, cheapest(tried), RADIUS_STEP / 2);
}

/** `values` is the length, and the direction in degrees anticlockwise. */
export function fitMotion(whittle: Whittle, elliptical: Fit, ripples: Ripples): ShapeFit {
  const polar = ([x, y]: number[]) => [Math.hypot(x, y), (Math.atan2(-y, x) * 180) / Math.PI];
  const build = (end: number[]) => motionPsf(...(polar(end) as [number, number]));
  const { major, minor, degrees } = ellipseOf(elliptical);
  // A short motion leaves no trough, but has the variance length²/12.
  const length = Math.min(Math.max(Math.sqrt(12 * (major - minor)), SHORTEST_MOTION), whittle.widestBlur);
  const radians = (degrees * Math.PI) / 180;
  const ends = troughsOf(ripples, whittle.widestBlur).slice(0, MOTION_TRIALS);
  ends.push([length * Math.cos(radians), -length * Math.sin(radians)]);
  const start = cheapest(ends.map((values) => ({ values, fit: fitPsf(whittle, build(values)) })));
  const { values, fit } = downhill(whittle, build, start, 0.5);
  return { values: polar(values), fit };
}
