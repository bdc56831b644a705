import type { Psf } from "../../../engine/psf/psf.js";
import { centroidOf, forEachTap } from "../../../engine/psf/taps.js";
import type { Point } from "../../viewer/gestures.js";
import type { Scale } from "./dial.js";

/** A family of blur that can be set by hand. */
interface Shape {
  /** One for each number of its `--psf` model. */
  scales: Scale[];
  handleAt: (numbers: number[]) => Point;
  numbersAt: (handle: Point) => number[];
  /** The member that spreads the light most nearly as this PSF does. */
  numbersLike: (psf: Psf) => number[];
}

const HALF_TURN = 180;
const RADIAN = HALF_TURN / Math.PI;
/** A Gaussian's visible rim, in sigmas. */
const GLOW_RIM = 2;

const SIZE = { unit: "px", decimals: 2, steps: 200 };

/** The variances along a PSF's longest and shortest axes, and the angle of the longest, with y upward. */
function axesOf(psf: Psf): { long: number; short: number; degrees: number } {
  const { x, y } = centroidOf(psf);
  let [xx, yy, xy] = [0, 0, 0];
  forEachTap(psf, (tap, dx, dy) => {
    xx += tap * (dx - x) ** 2;
    yy += tap * (dy - y) ** 2;
    xy += tap * (dx - x) * (y - dy);
  });
  const [mean, swing] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  return { long: mean + swing, short: mean - swing, degrees: angleOf(Math.atan2(2 * xy, xx - yy) / 2) };
}

const angleOf = (radians: number) => (radians * RADIAN + HALF_TURN) % HALF_TURN;

/** `rim` is in units of its size, and its size is `sigmas` standard deviations. */
const round = (scale: Scale, rim: number, sigmas: number): Shape => ({
  scales: [scale],
  handleAt: ([size]) => ({ x: rim * size, y: 0 }),
  numbersAt: ({ x, y }) => [Math.hypot(x, y) / rim],
  numbersLike: (psf) => {
    const { long, short } = axesOf(psf);
    return [sigmas * Math.sqrt((long + short) / 2)];
  },
});

export const SHAPES: Partial<Record<string, Shape>> = {
  disk: round({ ...SIZE, label: "Radius", least: 0.6, most: 60, usual: 3 }, 1, 2),
  gaussian: round({ ...SIZE, label: "Radius", least: 0.4, most: 20, usual: 1.5 }, GLOW_RIM, 1),
  motion: {
    scales: [
      { ...SIZE, label: "Length", least: 2, most: 200, usual: 10, decimals: 1, steps: 100 },
      { label: "Angle", unit: "°", least: 0, most: HALF_TURN, usual: 0, decimals: 1, steps: HALF_TURN },
    ],
    handleAt: ([length, degrees]) => ({
      x: (length / 2) * Math.cos(degrees / RADIAN),
      y: (length / 2) * Math.sin(degrees / RADIAN),
    }),
    numbersAt: ({ x, y }) => [2 * Math.hypot(x, y), angleOf(Math.atan2(y, x))],
    numbersLike: (psf) => {
      const { long, short, degrees } = axesOf(psf);
      // An even streak's variance is a twelfth of its length squared.
      return [Math.sqrt(12 * (long - short)), degrees];
    },
  },
};
