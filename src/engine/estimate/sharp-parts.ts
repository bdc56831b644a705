// Grain, streaks of light, edges along a shake and the pivot of a roll all look sharp. Under the right blur they are
// explained as well as the rest of the picture is, and a sharp subject is not.
import type { Subject } from "../analysis/subject.js";
import { CELL } from "../network/scout.js";
import type { Blur } from "../psf/psf.js";
import { sum } from "../statistics.js";
import { appraise } from "./appraise.js";
import { isShake } from "./findings.js";
import type { Cell, Look } from "./look.js";
import { unexplainedBy } from "./trial.js";

/** How many sharp-looking places are tried, from among how many, and over how many cells each way their evidence is summed. */
const PLACES = { count: 2, among: 100, reach: 5 };
/**
 * They may leave this much more unexplained than the better half of the usual places do. Under a shake they may leave so many
 * times as much, since no real streak of light is explained well.
 */
const MOST = { excess: 0.6, ratio: 3.3 };

/** The usual places are the most detailed, so they may all lie on a sharp subject. The PSF then drifts further than it does round lamps. */
const MOST_DRIFT = 0.09;

function sharpestPlaces({ sharpCells, scale }: Look): Cell[] {
  const isNear = (a: Cell, b: Cell, reach: number): boolean =>
    Math.max(Math.abs(a.x - b.x), Math.abs(a.y - b.y)) < reach * CELL * scale;
  const ranked = sharpCells
    .filter((_, i) => i % Math.ceil(sharpCells.length / PLACES.among) === 0)
    .map((cell) => ({
      cell,
      worth: sharpCells.reduce(
        (sum, other) => sum + (isNear(cell, other, PLACES.reach) ? other.weight * other.contrast : 0),
        0,
      ),
    }))
    .sort((a, b) => b.worth - a.worth);
  const chosen: Cell[] = [];
  for (const { cell } of ranked)
    if (chosen.length < PLACES.count && !chosen.some((other) => isNear(cell, other, 2 * PLACES.reach)))
      chosen.push(cell);
  return chosen;
}

/** Whether the blur also holds in the parts that look sharp. */
export function holdsInSharpParts(subject: Subject, look: Look, blur: Blur, isLight: boolean): boolean {
  if (appraise(subject, blur).drift > MOST_DRIFT) return false;
  const [sharp, usual] = [sharpestPlaces(look), undefined].map((centres) =>
    unexplainedBy(subject, blur, isLight, centres),
  );
  const better = usual.sort((a, b) => a - b).slice(0, Math.ceil(usual.length / 2));
  const [worst, rest] = [Math.max(...sharp), sum(better) / better.length];
  return worst < rest + MOST.excess || (isShake(blur) && worst < MOST.ratio * rest);
}
