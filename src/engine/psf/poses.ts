// A camera that shifts and rolls. At any place its PSF is linear in the time that it spends in each pose.
import type { Size } from "../image.js";
import { gridField } from "./field.js";
import { normalisedPsf, type Psf, type PsfField } from "./psf.js";

export interface Pose {
  /** The shift at the frame's centre, and how far the roll moves its corners, clockwise. */
  x: number;
  y: number;
  turn: number;
  weight: number;
}

/** The shift at some place, for each unit of turn. */
export type Lever = readonly [x: number, y: number];

/** The PSFs of neighbouring nodes differ by at most this many pixels, root mean square, unless that takes more steps. */
const NODES = { difference: 0.8, mostSteps: 6 };

/** For a place that is given as shares of the frame's width and height. */
export function leverAt(across: number, down: number, { width, height }: Size): Lever {
  const corner = Math.hypot(width, height) / 2;
  return [((0.5 - down) * height) / corner, ((across - 0.5) * width) / corner];
}

export function shiftAt({ x, y, turn }: Pose, lever: Lever): [number, number] {
  return [x + turn * lever[0], y + turn * lever[1]];
}

export function psfOfPoses(poses: Pose[], lever: Lever): Psf {
  const shifts = poses.map((pose) => shiftAt(pose, lever));
  const [width, height] = [0, 1].map(
    (axis) => 2 * Math.floor(shifts.reduce((most, shift) => Math.max(most, Math.abs(shift[axis])), 0)) + 3,
  );
  const data = new Float64Array(width * height);
  for (const [i, [x, y]] of shifts.entries()) {
    for (let corner = 0; corner < 4; corner++) {
      const [column, row] = [Math.floor(x) + (corner & 1), Math.floor(y) + (corner >> 1)];
      const share = (1 - Math.abs(x - column)) * (1 - Math.abs(y - row));
      data[(row + (height >> 1)) * width + column + (width >> 1)] += poses[i].weight * share;
    }
  }
  return normalisedPsf(width, height, data);
}

/** The root-mean-square turn about its mean. The weights sum to 1. */
export function rollOf(poses: Pose[]): number {
  const mean = poses.reduce((sum, { turn, weight }) => sum + weight * turn, 0);
  return Math.sqrt(poses.reduce((sum, { turn, weight }) => sum + weight * (turn - mean) ** 2, 0));
}

/** A grid of PSFs that is fine enough for a `roll` of so many pixels, root mean square. */
export function rollField(size: Size, roll: number, psfFor: (lever: Lever) => Psf): PsfField {
  const steps = Math.min(
    NODES.mostSteps / Math.max(size.width, size.height),
    (2 * roll) / NODES.difference / Math.hypot(size.width, size.height),
  );
  const [columns, rows] = [size.width, size.height].map(
    (length) => 1 + Math.max(1, Math.round(steps * length)),
  );
  const psfs = Array.from({ length: columns * rows }, (_, node) =>
    psfFor(leverAt((node % columns) / (columns - 1), Math.floor(node / columns) / (rows - 1), size)),
  );
  return gridField(columns, rows, psfs);
}
