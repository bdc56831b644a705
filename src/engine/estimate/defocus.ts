// Defocus that changes with depth: a disc of its own radius at each place.
import { discField } from "../psf/disc-field.js";
import type { Blur } from "../psf/psf.js";
import { type BlurMap, mapOf } from "./blur-map.js";
import { cellsInRange, type Look, SHARP_SPREAD } from "./look.js";
import type { Subject } from "./subject.js";

/** A disc's radius, over its root-mean-square radius. */
export const RADIUS_IN_SPREADS = Math.SQRT2;
/** The map counts the lens's and the scene's own softness too, so this share of it is undone. */
const UNDONE = 0.96;
const MOST = { overLeast: 2.1, beside: 1.2 };
/** Under one disc, a map's spreads differ by less than this ratio, once this share is left out at each end. */
const VARIATION = { ratio: 1.25, tail: 0.1 };

export function depthMapOf(subject: Subject, look: Look): BlurMap {
  const { cells, scale } = cellsInRange(subject.grey(false), look);
  return mapOf(cells, scale, subject.luminance);
}

/** The map's discs, up to a spread of `most`. What is about as sharp as a lens draws is left as it is. */
export function defocusOf({ columns, rows, spreads }: BlurMap, most: number): Blur {
  const radii = spreads.map(
    (spread) => UNDONE * RADIUS_IN_SPREADS * Math.max(0, Math.min(spread, most, 2 * spread - SHARP_SPREAD)),
  );
  return discField(columns, rows, radii);
}

/**
 * The most spread to undo. A smooth part of the scene reads as a wide blur, and too small a disc does no harm. Beside a
 * sharp subject the soft parts' own size has to count.
 */
export function mostSpreadOf({ least, spread, sharpest }: Look): number {
  return sharpest < SHARP_SPREAD ? MOST.beside * spread : MOST.overLeast * least;
}

export function variesWithDepth({ spreads }: BlurMap): boolean {
  const sorted = spreads.toSorted();
  const [near, far] = [VARIATION.tail, 1 - VARIATION.tail].map(
    (share) => sorted[Math.floor(share * sorted.length)],
  );
  return far > VARIATION.ratio * near;
}
