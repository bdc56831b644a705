// Grain, streaks of light, edges along a shake and the pivot of a roll all look sharp. But the right blur is still the
// likelier there, and on a sharp subject it is not.
import { evidenceFor, pitchFor } from "../analysis/likelihood.js";
import { regionAround } from "../analysis/places.js";
import type { Subject } from "../analysis/subject.js";
import { CELL } from "../network/scout.js";
import { psfAt } from "../psf/field.js";
import type { Blur } from "../psf/psf.js";
import { sum } from "../statistics.js";
import { appraise } from "./appraise.js";
import { type Cell, type Scouting, totalOf } from "./scouting.js";

/**
 * How many sharp-looking places are tried, from among how many, and over how many cells each way their evidence is summed.
 * The likelihood is read in a square of so many `nodes`.
 */
const PLACES = { count: 3, among: 100, reach: 5, nodes: 48 };
/**
 * A sharp subject's evidence is under the `least`. Clipping gives blurred lights sharp edges, so in a picture that is
 * blurred throughout, a place that is all `clipped` may have this much less.
 */
const EVIDENCE = { least: -0.2, clipped: 1.2 };

/** A PSF that was drawn from both a sharp subject and its background is likely enough in each, but drifts further than this. */
const MOST_DRIFT = 0.09;

type Spot = Pick<Cell, "x" | "y">;

const isNear = (a: Spot, b: Spot, cells: number, scale: number): boolean =>
  Math.max(Math.abs(a.x - b.x), Math.abs(a.y - b.y)) < cells * CELL * scale;

function sharpestPlaces({ sharpCells, scale }: Scouting): Cell[] {
  const ranked = sharpCells
    .filter((_, i) => i % Math.ceil(sharpCells.length / PLACES.among) === 0)
    .map((cell) => ({
      cell,
      worth: sharpCells.reduce(
        (sum, other) => sum + (isNear(cell, other, PLACES.reach, scale) ? other.weight * other.contrast : 0),
        0,
      ),
    }))
    .sort((a, b) => b.worth - a.worth);
  const chosen: Cell[] = [];
  for (const { cell } of ranked)
    if (chosen.length < PLACES.count && !chosen.some((other) => isNear(cell, other, 2 * PLACES.reach, scale)))
      chosen.push(cell);
  return chosen;
}

/** Whether the blur also holds in the parts that look sharp. */
export function holdsInSharpParts(subject: Subject, scout: Scouting, blur: Blur): boolean {
  if (appraise(subject, blur).drift > MOST_DRIFT) return false;
  const [{ image, survey }, { psf, field }] = [subject, blur];
  const [width, height] = [image.width, image.height].map((length) =>
    Math.min(length, PLACES.nodes * pitchFor(psf)),
  );
  return sharpestPlaces(scout).every((place) => {
    const own = field ? psfAt(field, place.x / image.width, place.y / image.height) : psf;
    const evidenceAt = evidenceFor(subject, own, regionAround(place.x, place.y, { width, height }, image));
    const cells = scout.sharpCells.filter((cell) => isNear(cell, place, PLACES.reach, scout.scale));
    const blocks = survey.filter((block) => isNear(block, place, PLACES.reach + 1, scout.scale));
    const clipped = sum(blocks.map((block) => block.clippedShare)) / (blocks.length || 1);
    const evidence = sum(cells.map(({ x, y, weight }) => weight * evidenceAt(x, y))) / totalOf(cells);
    return evidence > EVIDENCE.least - EVIDENCE.clipped * clipped * scout.blurred;
  });
}
