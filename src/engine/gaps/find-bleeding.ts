// A CCD's full pixels spill along their column. Unlike a clipped star's core, the trail says nothing of the light there.

import type { RawImage } from "../image.js";
import { quantile, sum } from "../statistics.js";
import { channelsOf } from "../volume/volume.js";
import { DEFECT, type Gaps, marksOf, sampler } from "./gaps.js";

/** A pixel is full from this share of the highest value: wells differ a little, and a flat field adds to that. */
const FULL = 0.85;
/** A trail is at least this long, and at some place this many times as long as it is wide. */
const TRAIL = { length: 8, widths: 3 };
/** A round core is thin too, at this many places. */
const POLES = 2;
/** Where it is thin, the second pixel past each side has less than this share of a full one's light. */
const BESIDE = 0.3;
/** Summed this far to each side, the star that feeds a trail has this many times its light. A satellite's is even. */
const STAR = { reach: 4, light: 1.5 };

/** Adds a star field's trails to its `gaps`. */
export function markBleeding(image: RawImage, gaps: Gaps): void {
  const { width, height } = image;
  for (const { colour } of channelsOf([image])) {
    const [read, readData] = [sampler(image, colour), sampler(image, colour, gaps[0])];
    let highest = -Infinity;
    for (let y = 0; y < height; y++)
      for (let x = 0; x < width; x++) if (readData(x, y) > highest) highest = readData(x, y);
    const isFull = (x: number, y: number) => read(x, y) >= FULL * highest && read(x, y) * FULL <= highest;
    const run = (x: number, y: number, dx: number, dy: number): number => {
      let length = 0;
      while (isFull(x + length * dx, y + length * dy)) length++;
      return length;
    };
    const markTrail = (x: number, y: number, dx: number, dy: number): void => {
      const length = isFull(x - dx, y - dy) ? 0 : run(x, y, dx, dy);
      if (length < TRAIL.length) return;
      // The pixel past each end has the last of the spill.
      const places = Array.from({ length: length + 2 }, (_, i) => [x + (i - 1) * dx, y + (i - 1) * dy]);
      const thin = places.slice(1, -1).filter(([u, v]) => {
        const sides = [-1, 1].map((way) => way * (run(u, v, way * dy, way * dx) + 1));
        const isSteep = sides.every((side) => read(u + side * dy, v + side * dx) < BESIDE * highest);
        return isSteep && length >= TRAIL.widths * (sides[1] - sides[0] - 3);
      });
      const lights = places
        .slice(1, -1)
        .map(([u, v]) =>
          sum(
            Array.from(
              { length: 2 * STAR.reach + 1 },
              (_, i) => read(u + (i - STAR.reach) * dy, v + (i - STAR.reach) * dx) || 0,
            ),
          ),
        );
      const hasStar = quantile(lights, 1) > STAR.light * quantile(lights, 0);
      for (const [u, v] of thin.length > POLES && hasStar ? places : [])
        if (!Number.isNaN(read(u, v))) marksOf(gaps, 0, image)[v * width + u] = DEFECT;
    };
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        if (!isFull(x, y)) continue;
        markTrail(x, y, 0, 1);
        markTrail(x, y, 1, 0);
      }
    }
  }
}
