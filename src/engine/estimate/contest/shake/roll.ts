// A shake with a roll, as non-negative weights on the camera's poses: Whyte, Sivic, Zisserman and Ponce, "Non-uniform
// deblurring for shaken images", CVPR 2010. Each tile of the frame sees the poses as a PSF of its own.

import { psfAt } from "../../../psf/field.js";
import { type Lever, type Pose, psfOfPoses } from "../../../psf/poses.js";
import type { PsfField } from "../../../psf/psf.js";
import { reducePsf } from "../../../psf/reduction.js";
import { likeness } from "../../../psf/taps.js";
import { scoped } from "../../../wasm/memory.js";
import { fitPoses } from "./fit-poses.js";
import { edgeCostIn, Sketcher, type Style } from "./sketch.js";
import type { Level } from "./tile.js";

/** A pose under this share of the heaviest is dropped after each fit. */
const LEAST_WEIGHT = 0.015;
/** Bounds the cost of a fit. A path that needs more has dissolved into a haze. */
const MOST_POSES = 500;

/**
 * A sketch keeps some blur, so each fit gathers the light in knots. Raising it to a power spreads it along the path. A
 * level's last rounds are plain, and clear the haze that this lifts.
 */
export const EVENING = { power: 0.94, plainRounds: 2 };

/** Fits of one PSF may lie this many samples apart. */
export const FIT_SHIFT = 2;
/** With no roll, the PSFs at these shares of the frame's sides differ by less than this. */
const CORNERS = { shares: [0.15, 0.85], variation: 0.05 };

/** How unlike the PSFs near the corners are, from 0 to 1, at 1 / `scale` of their size. */
export function variationOf(field: PsfField, scale: number): number {
  const { shares } = CORNERS;
  const corners = shares.flatMap((down) =>
    shares.map((across) => reducePsf(psfAt(field, across, down), scale)),
  );
  return (
    1 -
    Math.min(
      ...corners.flatMap((psf, i) => corners.slice(0, i).map((other) => likeness(psf, other, FIT_SHIFT))),
    )
  );
}

export const isUniform = (field: PsfField, scale: number): boolean =>
  variationOf(field, scale) < CORNERS.variation;

/** Gathers the weights on whole coordinates, each pose giving to the cells that `shares` names. */
function gathered(poses: Pose[], shares: (coordinate: number) => [number, number][]): Pose[] {
  const cells = new Map<number, Pose>();
  for (const pose of poses) {
    for (const [x, u] of shares(pose.x)) {
      for (const [y, v] of shares(pose.y)) {
        for (const [turn, w] of shares(pose.turn)) {
          const key = (x * 1024 + y) * 1024 + turn;
          const cell = cells.get(key) ?? { x, y, turn, weight: 0 };
          cell.weight += pose.weight * u * v * w;
          cells.set(key, cell);
        }
      }
    }
  }
  return [...cells.values()];
}

function heaviest(poses: Pose[]): Pose[] {
  const sorted = poses.toSorted((a, b) => b.weight - a.weight).slice(0, MOST_POSES);
  const kept = sorted.filter(({ weight }) => weight >= LEAST_WEIGHT * sorted[0].weight);
  const total = kept.reduce((sum, { weight }) => sum + weight, 0);
  return kept.map((pose) => ({ ...pose, weight: pose.weight / total }));
}

/** The same path about its mean, on a grid that is `factor` times as fine. */
export function rescaled(poses: Pose[], factor: number): Pose[] {
  const [x, y, turn] = (["x", "y", "turn"] as const).map((key) =>
    poses.reduce((sum, pose) => sum + pose.weight * pose[key], 0),
  );
  const moved = poses.map((pose) => ({
    ...pose,
    x: factor * (pose.x - x),
    y: factor * (pose.y - y),
    turn: factor * (pose.turn - turn),
  }));
  return heaviest(
    gathered(moved, (at) => [
      [Math.floor(at), 1 + Math.floor(at) - at],
      [Math.floor(at) + 1, at - Math.floor(at)],
    ]),
  );
}

/** Alternates a sketch of each tile with a fit of the poses to them all. */
export function fitRoll(
  { fft, tiles, contrast }: Level,
  levers: Lever[],
  start: Pose[],
  style: Style,
): Pose[] {
  let poses = start;
  for (let round = 0; round < style.leastRounds; round++) {
    const edgeCost = edgeCostIn(style, contrast, round / (style.leastRounds - 1));
    const free = gathered(poses, (at) => [-1, 0, 1].map((step) => [at + step, step === 0 ? 1 : 0]));
    poses = scoped(() => {
      const sketcher = new Sketcher(fft, style);
      const modelOf = (tile: number) =>
        sketcher.modelOf([tiles[tile]], psfOfPoses(poses, levers[tile]), edgeCost);
      const power = round < style.leastRounds - EVENING.plainRounds ? EVENING.power : 1;
      return heaviest(
        fitPoses(fft, free, levers, modelOf).map((pose) => ({ ...pose, weight: pose.weight ** power })),
      );
    });
  }
  return poses;
}
