// A border is a flat fill that reaches a corner of the picture, and ends abruptly along a straight line.

import { colourChannels, fullScale, type RawImage } from "../image.js";
import type { Border } from "./borders.js";

type Point = readonly [x: number, y: number];

/** Of full scale. JPEG leaves a flat fill this uneven beside an edge. */
const UNEVENNESS = { eightBits: 0.055, deeper: 0.001 };
/** Shorter stretches are straight and steep by chance. */
const LEAST_LENGTH = 24;
/** A step is abrupt if its first two pixels cross this share of what six do. The slightest blur crosses less. */
const STEP = { near: 1.5, far: 5.5, share: 0.8 };
/** The share of a line that must be abrupt. Elsewhere the scene may have the fill's own colour. */
const ABRUPT_SHARE = 0.5;
/** The line's own pixels may be part fill, unless it runs along the rows or the columns. */
const SLANT_MARGIN = 1;

/** How far each pixel is from the colour at `corner`, in units of the unevenness. */
function distanceFrom(image: RawImage, [left, top]: Point): (x: number, y: number) => number {
  const { data, width, channels } = image;
  const first = (top * width + left) * channels;
  const last = colourChannels(image) - 1;
  const unit = data instanceof Uint8Array ? UNEVENNESS.eightBits : UNEVENNESS.deeper;
  const scale = data instanceof Float32Array ? Number.MAX_VALUE : 1 / (unit * fullScale(data));
  return (x, y) => {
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
      const [[ax, ay], [bx, by]] = chain.slice(-2);
      if ((bx - ax) * (point[1] - ay) > (by - ay) * (point[0] - ax)) break;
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
    let [left, right] = [0, width - 1];
    while (left < width && distance(left, y) <= 1) left++;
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
  const isInside = (x: number, y: number): boolean => x >= 0 && y >= 0 && x < image.width && y < image.height;
  return hull.flatMap(([x, y], i) => {
    const [nextX, nextY] = hull[(i + 1) % hull.length];
    const length = Math.hypot(nextX - x, nextY - y);
    if (length < LEAST_LENGTH) return [];
    const [across, down] = [(nextY - y) / length, (x - nextX) / length];
    let abrupt = 0;
    for (let along = 0; along < length; along++) {
      const inwards = (depth: number): Point => [
        Math.round(x - along * down - depth * across),
        Math.round(y + along * across - depth * down),
      ];
      const [outside, near, far] = [-1, STEP.near - 0.25, STEP.far].map(inwards);
      if (!isInside(...outside) || !isInside(...far) || !isInside(...near)) continue;
      if (distance(...near) > Math.max(2, STEP.share * distance(...far))) abrupt++;
    }
    const margin = across === 0 || down === 0 ? -0.5 : SLANT_MARGIN;
    return abrupt > ABRUPT_SHARE * length ? [{ across, down, limit: across * x + down * y - margin }] : [];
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
