// A border is a flat fill that reaches a corner of the picture, and ends abruptly along a straight line.

import { colourChannels, fullScale, type RawImage } from "../image.js";
import { evenOffsets } from "../statistics.js";
import type { Border, Point } from "./borders.js";

/** Of full scale. JPEG leaves a flat fill this uneven beside an edge. */
const UNEVENNESS = { eightBits: 0.055, deeper: 0.001 };
/** Shorter stretches are straight and steep by chance. */
const LEAST_LENGTH = 24;
/** A step is abrupt if its first two pixels cross this share of what six do. The slightest blur crosses less. */
const STEP = { near: 1.25, far: 5.5, share: 0.8 };
/** The share of a line that must be abrupt. Elsewhere the scene may have the fill's own colour. */
const ABRUPT_SHARE = 0.5;
/** Each line is crossed at up to this many places. */
const PROBES = 64;
/** The line's own pixels may be part fill, unless it runs along the rows or the columns. */
const SLANT_MARGIN = 1;

/** How far each pixel is from the colour at `corner`, in units of the unevenness. NaN outside the picture. */
function distanceFrom(image: RawImage, [left, top]: Point): (x: number, y: number) => number {
  const { data, width, height, channels } = image;
  const first = (top * width + left) * channels;
  const last = colourChannels(image) - 1;
  const unit = data instanceof Uint8Array ? UNEVENNESS.eightBits : UNEVENNESS.deeper;
  const scale = data instanceof Float32Array ? Number.MAX_VALUE : 1 / (unit * fullScale(data));
  return (x, y) => {
    if (x < 0 || y < 0 || x >= width || y >= height) return Number.NaN;
    const at = (y * width + x) * channels;
    let most = 0;
    for (let c = 0; c <= last; c++) most = Math.max(most, Math.abs(data[at + c] - data[first + c]));
    return most * scale;
  };
}

/** Andrew's monotone chain: the convex side of points that come in order. */
function convexChain(points: Point[]): Point[] {
  const chain: Point[] = [];
  for (const point of points) {
    while (chain.length > 1) {
      const a = chain[chain.length - 2];
      const b = chain[chain.length - 1];
      if ((b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0])) break;
      chain.pop();
    }
    chain.push(point);
  }
  return chain;
}

/** The corners, clockwise, of the convex hull of all that is not fill. */
function hullOf({ width, height }: RawImage, distance: (x: number, y: number) => number): Point[] {
  const [lefts, rights]: Point[][] = [[], []];
  for (let y = 0; y < height; y++) {
    let left = 0;
    let right = width - 1;
    while (distance(left, y) <= 1) left++;
    if (left === width) continue;
    while (distance(right, y) <= 1) right--;
    lefts.push([left, y]);
    rights.push([right, y]);
  }
  return [...convexChain(rights), ...convexChain(lefts.reverse())];
}

function bordersOfFill(image: RawImage, corner: Point): Border[] {
  const distance = distanceFrom(image, corner);
  const hull = hullOf(image, distance);
  return hull.flatMap(([x, y], i) => {
    const [nextX, nextY] = hull[(i + 1) % hull.length];
    const length = Math.hypot(nextX - x, nextY - y);
    if (length < LEAST_LENGTH) return [];
    const [across, down] = [(nextY - y) / length, (x - nextX) / length];
    const probes = evenOffsets(Math.min(PROBES, Math.floor(length)), Math.floor(length) - 1);
    const abrupt = probes.filter((along) => {
      const at = (depth: number): number =>
        distance(
          Math.round(x - along * down - depth * across),
          Math.round(y + along * across - depth * down),
        );
      return at(-1) >= 0 && at(STEP.near) > Math.max(2, STEP.share * at(STEP.far));
    });
    const margin = across === 0 || down === 0 ? -0.5 : SLANT_MARGIN;
    const limit = across * x + down * y - margin;
    return abrupt.length > ABRUPT_SHARE * probes.length ? [{ across, down, limit }] : [];
  });
}

export function findBorders(image: RawImage): Border[] {
  const [right, bottom] = [image.width - 1, image.height - 1];
  const corners: Point[] = [
    [0, 0],
    [right, 0],
    [0, bottom],
    [right, bottom],
  ];
  const fills = corners.filter((corner, i) =>
    corners.slice(0, i).every((other) => distanceFrom(image, other)(...corner) > 1),
  );
  return fills.flatMap((corner) => bordersOfFill(image, corner));
}
