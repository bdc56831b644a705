import { fieldBlur, ladderField } from "./field.js";
import { diskPsf } from "./models.js";
import type { Blur } from "./psf.js";
import { POINT } from "./taps.js";
import { trimZeros } from "./trim.js";

/** The radii of the discs that are blended: each is this much more than the last, and the first this large. */
const LADDER = { first: 1, ratio: 1.2, least: 0.5 };

const inTenths = (value: number): number => Number(value.toFixed(1));

/** A disc of its own radius at each node. */
export function discField(columns: number, rows: number, radii: Float32Array): Blur {
  const [least, most] = [Math.min, Math.max].map((pick) => radii.reduce((a, b) => pick(a, b)));
  const ladder = [0, LADDER.first];
  for (let top = LADDER.first; top < most; ladder.push(top))
    top = Math.max(top + LADDER.least, top * LADDER.ratio);
  const rungs = radii.map((radius) => {
    const above = Math.max(
      1,
      ladder.findIndex((rung) => rung >= radius),
    );
    return above - (ladder[above] - radius) / (ladder[above] - ladder[above - 1]);
  });
  const psfs = ladder.map((radius) => (radius > 0 ? trimZeros(diskPsf(radius)) : POINT));
  return fieldBlur(
    `defocus ${inTenths(least)} to ${inTenths(most)}`,
    ladderField(columns, rows, psfs, rungs),
  );
}
