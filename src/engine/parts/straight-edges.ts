// Long straight edges round a point, with something plain beyond them. After Duda and Hart, "Use of the Hough
// transformation to detect lines and curves in pictures", CACM 1972.
import type { Border, Point } from "../analysis/borders.js";
import type { LuminancePlane } from "../analysis/luminance.js";
import { sum } from "../statistics.js";

/** Its normal points away from the middle. */
export interface StraightEdge extends Border {
  /** In their order along it. */
  points: Point[];
}

/** Levels run from 0 to 1. An edge rises this much over two samples, and what is plain less than this. */
const RISE = { edge: 0.035, plain: 0.02 };
/** A sample's gradient gives its line's direction to this many degrees. */
const SLACK = 8;
/** The votes are counted in whole degrees, and in steps of this many samples. */
const STEP = 2;
const MOST_LINES = 24;
/** A line needs this share of the shorter side in samples, and they must fill this share of its length. */
const LEAST = { support: 0.12, density: 0.4 };
/** A side may end this share of its length short of the middle, where the photograph is as light as the paper. */
const SHORTFALL = 0.25;

const RADIANS = Math.PI / 180;

interface EdgeSample {
  point: Point;
  degrees: number;
}

function edgesOf({ width, height, data }: LuminancePlane, [middleX, middleY]: Point): EdgeSample[] {
  const clamp = (place: number, length: number) => Math.max(0, Math.min(length - 1, Math.round(place)));
  const level = (x: number, y: number) => data[clamp(y, height) * width + clamp(x, width)];
  const edges: EdgeSample[] = [];
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1, at = y * width + 1; x < width - 1; x++, at++) {
      const falling = data[at + width + 1] - data[at - width - 1];
      const rising = data[at - width + 1] - data[at + width - 1];
      // Scharr's weights, whose directions are truer than Sobel's.
      const dx = (10 * (data[at + 1] - data[at - 1]) + 3 * (falling + rising)) / 16;
      const dy = (10 * (data[at + width] - data[at - width]) + 3 * (falling - rising)) / 16;
      const rise = Math.sqrt(dx * dx + dy * dy);
      if (rise < RISE.edge) continue;
      const outward = dx * (x - middleX) + dy * (y - middleY) < 0 ? -rise : rise;
      const across = dx / outward;
      const down = dy / outward;
      if (Math.abs(level(x + 4 * across, y + 4 * down) - level(x + 2 * across, y + 2 * down)) < RISE.plain)
        edges.push({ point: [x, y], degrees: Math.round(Math.atan2(down, across) / RADIANS) + 360 });
    }
  }
  return edges;
}

/** Total least squares. The normal points as that of `like` does. */
export function fitLine(points: Point[], like: Omit<Border, "limit">): Border {
  const [x, y] = [0, 1].map((axis) => sum(points.map((point) => point[axis])) / points.length);
  const twist = sum(points.map(([u, v]) => 2 * (u - x) * (v - y)));
  const angle = Math.atan2(twist, sum(points.map(([u, v]) => (u - x) ** 2 - (v - y) ** 2))) / 2;
  const sign = Math.cos(angle) * like.down - Math.sin(angle) * like.across < 0 ? -1 : 1;
  const [across, down] = [-sign * Math.sin(angle), sign * Math.cos(angle)];
  return { across, down, limit: across * x + down * y };
}

export function straightEdges(plane: LuminancePlane, middle: Point): StraightEdge[] {
  const steps = Math.ceil(Math.hypot(plane.width, plane.height) / STEP) + 1;
  const votes = new Int32Array(360 * steps);
  const [cosines, sines] = [Math.cos, Math.sin].map((of) =>
    Array.from({ length: 360 }, (_, i) => of(i * RADIANS)),
  );
  const distance = (point: Point, angle: number) =>
    (point[0] - middle[0]) * cosines[angle] + (point[1] - middle[1]) * sines[angle];
  const vote = ({ point, degrees }: EdgeSample, weight: number) => {
    for (let turned = degrees - SLACK; turned <= degrees + SLACK; turned++) {
      const step = Math.round(distance(point, turned % 360) / STEP);
      if (step > 0) votes[(turned % 360) * steps + step] += weight;
    }
  };
  let edges = edgesOf(plane, middle);
  for (const edge of edges) vote(edge, 1);
  const least = LEAST.support * Math.min(plane.width, plane.height);
  // Votes are only taken away from here on.
  const peaks: number[] = [];
  for (let at = 0; at < votes.length; at++) if (votes[at] >= least) peaks.push(at);
  const lines: StraightEdge[] = [];
  for (let tried = 0; tried < MOST_LINES; tried++) {
    let best = 0;
    for (const at of peaks) if (votes[at] > votes[best]) best = at;
    if (votes[best] < least) break;
    const angle = Math.floor(best / steps);
    const isOn = ({ point, degrees }: EdgeSample) =>
      Math.abs(((degrees - angle + 540) % 360) - 180) <= SLACK &&
      Math.abs(distance(point, angle) - (best % steps) * STEP) <= 1.25 * STEP;
    const own = edges.filter(isOn);
    edges = edges.filter((edge) => !isOn(edge));
    for (const edge of own) vote(edge, -1);
    const along = (point: Point) => distance(point, (angle + 90) % 360);
    const points = own.map(({ point }) => point).sort((a, b) => along(a) - along(b));
    const [from, to] = [points[0], points[points.length - 1]].map(along);
    const filled = new Set(points.map((point) => Math.round(along(point)))).size;
    if (
      filled >= Math.max(least, LEAST.density * (to - from)) &&
      Math.max(from, -to) < SHORTFALL * (to - from)
    )
      lines.push({ ...fitLine(points, { across: cosines[angle], down: sines[angle] }), points });
  }
  return lines;
}
