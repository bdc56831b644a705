// The camera's poses on whole coordinates, where their weights are fitted.
import { type Pose, rollOf } from "../../psf/poses.js";
import type { Psf } from "../../psf/psf.js";
import { forEachTap } from "../../psf/taps.js";

/** Bounds the cost of a fit. A blur that needs more has dissolved into a haze. */
const MOST_POSES = 1200;
/** Of the weight that a usual pose has. */
const LEAST_SHARE = 0.05;

/** Without the poses that are too light to be told from the fit's noise. The weights sum to 1. */
export function heaviest(poses: Pose[]): Pose[] {
  const usual = poses.reduce((sum, { weight }) => sum + weight * weight, 0);
  const least = LEAST_SHARE * usual;
  const kept = poses
    .filter(({ weight }) => weight >= least)
    .sort((a, b) => b.weight - a.weight)
    .slice(0, MOST_POSES);
  const total = kept.reduce((sum, { weight }) => sum + weight, 0);
  return kept.map(({ x, y, turn, weight }) => ({ x, y, turn, weight: weight / total }));
}

export function posesOf(psf: Psf): Pose[] {
  const poses: Pose[] = [];
  forEachTap(psf, (weight, x, y) => poses.push({ x, y, turn: 0, weight }));
  return heaviest(poses);
}

/** The poses, and empty ones within so many `shifts` and `turns` of them. */
export function withNeighbours(poses: Pose[], shifts: number, turns: number): Pose[] {
  const keyOf = (x: number, y: number, turn: number): number => (x * 512 + y) * 512 + turn;
  const cells = new Map(poses.map((pose) => [keyOf(pose.x, pose.y, pose.turn), pose]));
  for (const pose of poses) {
    for (let x = pose.x - shifts; x <= pose.x + shifts; x++) {
      for (let y = pose.y - shifts; y <= pose.y + shifts; y++) {
        for (let turn = pose.turn - turns; turn <= pose.turn + turns; turn++)
          if (!cells.has(keyOf(x, y, turn))) cells.set(keyOf(x, y, turn), { x, y, turn, weight: 0 });
      }
    }
  }
  return [...cells.values()];
}

/** The root-mean-square turn along the path. Turns both ways at one place, which are the fit's noise, cancel. */
export function pathTurnOf(poses: Pose[]): number {
  const places = new Map<string, Pose>();
  for (const { x, y, turn, weight } of poses) {
    const place = places.get(`${x},${y}`) ?? { x, y, turn: 0, weight: 0 };
    place.weight += weight;
    place.turn += (weight / place.weight) * (turn - place.turn);
    places.set(`${x},${y}`, place);
  }
  return rollOf([...places.values()]);
}
