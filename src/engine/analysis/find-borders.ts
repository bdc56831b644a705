// A border is a flat fill that reaches a corner of the picture, and ends abruptly along a straight line.

import { colourChannels, fullScale, type RawImage, type Samples } from "../image.js";
import { evenOffsets } from "../statistics.js";
import type { Border, Point } from "./borders.js";

/** Of full scale. JPEG leaves a flat fill this uneven beside an edge. Floats must be equal. */
const UNEVENNESS = { eightBits: 0.055, deeper: 0.001, floats: 1e-60 };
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

function unevennessOf(data: Samples): number {
  if (data instanceof Float32Array) return UNEVENNESS.floats;
  return (data instanceof Uint8Array ? UNEVENNESS.eightBits : UNEVENNESS.deeper) * fullScale(data);
}

/** How far each pixel is from the colour at `corner`, in units of the unevenness. NaN outside the picture. */
function distanceFrom(image: RawImage, [left, top]: Point): (x: number, y: number) => number {
  const { data, width, height, channels } = image;
  const first = (top * width + left) * channels;
  const last = colourChannels(image) - 1;
  const scale = 1 / unevennessOf(data);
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
function hullOf({ data, width, height, channels }: RawImage, [x, y]: Point): Point[] {
  const [step, unevenness] = [colourChannels({ channels }) >> 1, unevennessOf(data)];
  const [red, green, blue] = [0, 1, 2].map((colour) => data[(y * width + x) * channels + colour * step]);
  // A sky can pass for fill over millions of pixels, so this does without `distanceFrom`.
  const fillFrom = (first: number, way: number): number => {
    let count = 0;
    for (let at = first * channels; count < width; count++, at += way * channels) {
      const isFill =
        Math.abs(data[at] - red) <= unevenness &&
        Math.abs(data[at + step] - green) <= unevenness &&
        Math.abs(data[at + 2 * step] - blue) <= unevenness;
      if (!isFill) break;
    }
    return count;
  };
  const [lefts, rights]: Point[][] = [[], []];
  for (let row = 0; row < height; row++) {
    const left = fillFrom(row * width, 1);
    if (left === width) continue;
    lefts.push([left, row]);
    rights.push([width - 1 - fillFrom((row + 1) * width - 1, -1), row]);
  }
  return [...convexChain(rights), ...convexChain(lefts.reverse())];
}

function bordersOfFill(image: RawImage, corner: Point): Border[] {
  const distance = distanceFrom(image, corner);
  const hull = hullOf(image, corner);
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
