// A CCD's full pixels spill along their column. Unlike a clipped star's core, the trail says nothing of the light there.

import type { RawImage } from "../image.js";
import { sum } from "../statistics.js";
import { channelsOf } from "../volume/volume.js";
import { rangeOf } from "./find-padding.js";
import { DEFECT, type Gaps, marksOf, sampler } from "./gaps.js";

/** A pixel is full from this share of the highest value: wells differ a little, and a flat field adds to that. */
const FULL = 0.85;
/** A trail is at least this long, and at some place this many times as long as it is wide. */
const TRAIL = { length: 8, widths: 3 };
/** A round core is thin too, at this many places. */
const POLES = 2;
/** Where it is thin, the second pixel past each side has less than this share of a full one's light. */
const BESIDE = 0.3;
/** Summed over these pixels to its sides, the star that feeds a trail has this many times its light. A satellite's is even. */
const STAR = { sides: [-4, -3, -2, -1, 0, 1, 2, 3, 4], light: 1.5 };

/** Adds a star field's trails to its `gaps`. */
export function markBleeding(image: RawImage, gaps: Gaps): void {
  const { width, height } = image;
  for (const channel of channelsOf([image])) {
    const [read, highest] = [sampler(image, channel.colour), rangeOf(channel, gaps)[1]];
    const isFull = (x: number, y: number) => read(x, y) >= FULL * highest && read(x, y) * FULL <= highest;
    const run = (x: number, y: number, dx: number, dy: number): number => {
      let length = 0;
      while (isFull(x + length * dx, y + length * dy)) length++;
      return length;
    };
    const markTrail = (x: number, y: number, dx: number, dy: number): void => {
      const length = isFull(x - dx, y - dy) ? 0 : run(x, y, dx, dy);
      if (length < TRAIL.length) return;
      const places = Array.from({ length }, (_, i) => [x + i * dx, y + i * dy]);
      const thin = places.filter(([u, v]) => {
        const sides = [-1, 1].map((way) => way * (run(u, v, way * dy, way * dx) + 1));
        const isSteep = sides.every((side) => read(u + side * dy, v + side * dx) < BESIDE * highest);
        return isSteep && length >= TRAIL.widths * (sides[1] - sides[0] - 3);
      });
      const lights = places.map(([u, v]) =>
        sum(STAR.sides.map((side) => read(u + side * dy, v + side * dx) || 0)),
      );
      if (thin.length <= POLES || Math.max(...lights) <= STAR.light * Math.min(...lights)) return;
      // The pixel past each end has the last of the spill.
      for (let i = -1; i <= length; i++)
        if (!Number.isNaN(read(x + i * dx, y + i * dy)))
          marksOf(gaps, 0, image)[(y + i * dy) * width + x + i * dx] = DEFECT;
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
