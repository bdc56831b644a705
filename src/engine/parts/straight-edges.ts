// Long straight edges round a point, with something plain beyond them. After Duda and Hart, "Use of the Hough
// transformation to detect lines and curves in pictures", CACM 1972.

import type { Border, Point } from "../analysis/borders.js";
import type { LuminancePlane } from "../analysis/luminance.js";
import { sum } from "../statistics.js";
import { Hough, type Voting } from "../wasm/hough.js";
import { planeFrom, scoped } from "../wasm/memory.js";

/** Its normal points away from the middle. */
export interface StraightEdge extends Border {
  /** In their order along it. */
  points: Point[];
}

/** Levels run from 0 to 1, and a sample's gradient gives its line's direction to about 8 degrees. */
const VOTING: Voting = { rises: 0.035, plain: 0.02, slack: 8, step: 2 };
const MOST_LINES = 24;
/** A line needs this share of the shorter side in samples, and they must fill this share of its length. */
const LEAST = { support: 0.12, density: 0.4 };
/** A side may end this share of its length short of the middle, where the photograph is as light as the paper. */
const SHORTFALL = 0.25;

/** Total least squares. The normal points as that of `like` does. */
export function fitLine(points: Point[], like: Omit<Border, "limit">): Border {
  const [x, y] = [0, 1].map((axis) => sum(points.map((point) => point[axis])) / points.length);
  const twist = sum(points.map(([u, v]) => 2 * (u - x) * (v - y)));
  const angle = Math.atan2(twist, sum(points.map(([u, v]) => (u - x) ** 2 - (v - y) ** 2))) / 2;
  const sign = Math.cos(angle) * like.down - Math.sin(angle) * like.across < 0 ? -1 : 1;
  const [across, down] = [-sign * Math.sin(angle), sign * Math.cos(angle)];
  return { across, down, limit: across * x + down * y };
}

export function straightEdges({ width, height, data }: LuminancePlane, middle: Point): StraightEdge[] {
  return scoped(() => {
    const plane = planeFrom(data, width, height);
    const [hough, least] = [new Hough(plane, middle, VOTING), LEAST.support * Math.min(width, height)];
    const lines: StraightEdge[] = [];
    for (let tried = 0; tried < MOST_LINES; tried++) {
      const line = hough.takeLine(least);
      if (!line) break;
      const [across, down] = line.normal;
      const along = (point: Point) => (point[1] - middle[1]) * across - (point[0] - middle[0]) * down;
      const points = line.points.sort((a, b) => along(a) - along(b));
      const [from, to] = [points[0], points[points.length - 1]].map(along);
      const filled = new Set(points.map((point) => Math.round(along(point)))).size;
      const isLong = filled >= Math.max(least, LEAST.density * (to - from));
      if (isLong && Math.max(from, -to) < SHORTFALL * (to - from))
        lines.push({ ...fitLine(points, { across, down }), points });
    }
    return lines;
  });
}
