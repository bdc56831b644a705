import type { Point } from "../viewer/gestures.js";
import type { Scale } from "./dial.js";

/** A family of blur that can be set by hand. */
interface Shape {
  /** One for each number of its `--psf` model. */
  scales: Scale[];
  handleAt: (numbers: number[]) => Point;
  numbersAt: (handle: Point) => number[];
}

const HALF_TURN = 180;
const RADIAN = HALF_TURN / Math.PI;
/** A Gaussian's visible rim, in sigmas. */
const GLOW_RIM = 2;

const SIZE = { unit: "px", decimals: 2, steps: 200 };

const round = (scale: Scale, rim: number): Shape => ({
  scales: [scale],
  handleAt: ([size]) => ({ x: rim * size, y: 0 }),
  numbersAt: ({ x, y }) => [Math.hypot(x, y) / rim],
});

export const SHAPES: Partial<Record<string, Shape>> = {
  disk: round({ ...SIZE, label: "Radius", least: 0.6, most: 60, usual: 3 }, 1),
  gaussian: round({ ...SIZE, label: "Radius", least: 0.4, most: 20, usual: 1.5 }, GLOW_RIM),
  motion: {
    scales: [
      { ...SIZE, label: "Length", least: 2, most: 200, usual: 10, decimals: 1, steps: 100 },
      { label: "Angle", unit: "°", least: 0, most: HALF_TURN, usual: 0, decimals: 1, steps: HALF_TURN },
    ],
    handleAt: ([length, degrees]) => ({
      x: (length / 2) * Math.cos(degrees / RADIAN),
      y: (length / 2) * Math.sin(degrees / RADIAN),
    }),
    numbersAt: ({ x, y }) => [2 * Math.hypot(x, y), (Math.atan2(y, x) * RADIAN + HALF_TURN) % HALF_TURN],
  },
};
