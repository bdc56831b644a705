// Bars, frames and filled corners were added after the blur, so they say nothing of the scene.
import type { Region } from "../image.js";

export type Point = [x: number, y: number];

/** The pixels with across · x + down · y > limit. */
export interface Border {
  across: number;
  down: number;
  limit: number;
}

/** The same borders, as seen from the top left corner of `origin`. */
export function bordersFrom({ left, top }: Region, borders: Border[]): Border[] {
  return borders.map((border) => ({
    ...border,
    limit: border.limit - border.across * left - border.down * top,
  }));
}

export function isInside(borders: Border[], x: number, y: number, margin = 0): boolean {
  return borders.every(({ across, down, limit }) => across * x + down * y <= limit - margin);
}

/** The columns of row `y`, between `from` and `to`, that lie inside every border. The end is exclusive. */
export function spanInside(borders: Border[], y: number, from: number, to: number): [number, number] {
  let [start, end] = [from, to];
  for (const { across, down, limit } of borders) {
    const room = limit - down * y;
    if (across > 0) end = Math.min(end, Math.floor(room / across) + 1);
    else if (across < 0) start = Math.max(start, Math.ceil(room / across));
    else if (room < 0) end = start;
  }
  return start < end ? [start, end] : [from, from];
}
