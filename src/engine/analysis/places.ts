// Where in a picture to look closely.

import type { Region, Size } from "../image.js";
import { enlarge } from "../region.js";
import type { Block } from "./survey.js";

/** More places than this are not worth comparing. */
const MOST_TRIED = 150;
/** Blocks within this share of a region's side from its centre count as inside: its rim is tapered. */
const INSIDE = 0.4;

/** Where a stretch of `side` starts, if it lies about `centre` as far as a line of this `length` allows. */
export const startAround = (centre: number, side: number, length: number): number =>
  Math.max(0, Math.min(length - side, Math.round(centre - side / 2)));

export function regionAround(x: number, y: number, { width, height }: Size, whole: Size): Region {
  const [left, top] = [startAround(x, width, whole.width), startAround(y, height, whole.height)];
  return { left, top, width, height };
}

function detailIn(survey: Block[], { left, top, width, height }: Region): number {
  let total = 0;
  let count = 1;
  for (const { x, y, range } of survey) {
    if (Math.abs(y - top - height / 2) >= INSIDE * height || Math.abs(x - left - width / 2) >= INSIDE * width)
      continue;
    total += Math.sqrt(range || 0);
    count++;
  }
  return total / count;
}

/**
 * The most detailed region of `size` in each part of a frame that is cut `parts` times each way, the best first. The
 * regions are those of the picture reduced by `scale`, which is `whole`. One in a corner is worth e to the minus `centrePull`.
 */
export function detailedPlaces(
  survey: Block[],
  size: Size,
  whole: Size,
  scale: number,
  parts: number,
  centrePull = 0,
): Region[] {
  const partOf = (start: number, key: keyof Size): number => {
    const count = Math.min(parts, Math.round(whole[key] / size[key]));
    return Math.floor((count * start) / Math.max(1, whole[key] - size[key] + 1));
  };
  const best = new Map<number, { region: Region; detail: number }>();
  const tried = new Set<number>();
  const stride = Math.ceil(survey.length / MOST_TRIED);
  for (const centre of survey.filter((_, i) => i % stride === 0)) {
    const region = regionAround(centre.x / scale, centre.y / scale, size, whole);
    const corner = region.top * whole.width + region.left;
    if (tried.has(corner)) continue;
    tried.add(corner);
    const offset =
      Math.hypot(2 * region.left + size.width - whole.width, 2 * region.top + size.height - whole.height) /
      Math.hypot(whole.width, whole.height);
    const detail = detailIn(survey, enlarge(region, scale)) * Math.exp(-centrePull * offset ** 2);
    const part = partOf(region.top, "height") * parts + partOf(region.left, "width");
    if (detail > (best.get(part)?.detail ?? -1)) best.set(part, { region, detail });
  }
  return [...best.values()].sort((a, b) => b.detail - a.detail).map(({ region }) => region);
}
