// The proposals that enter the contest, and how fits of one shake are told apart and merged.

import { fieldBlur, psfAt } from "../../psf/field.js";
import type { Blur, Psf, PsfField } from "../../psf/psf.js";
import { reducePsf } from "../../psf/reduction.js";
import { likeness, meanOf, POINT, pruned, raised } from "../../psf/taps.js";
import { tidied } from "../../psf/trim.js";
import { EVENING, FIT_SHIFT, isUniform } from "./shake/roll.js";

export interface Entry {
  kind: "none" | "search" | "streak" | "print" | "detail" | "roll";
  blur: Blur;
}

export interface Judged extends Entry {
  cost: number;
}

export const NOTHING: Entry = { kind: "none", blur: { description: "none", psf: POINT } };

/** The likenesses from which two PSFs are tried as one, and two fits are of one path. */
export const ALIKE = { same: 0.985, kin: 0.85 };
/** A fit of poses leaves specks far from the path, each with less than this share of the light. */
const LEAST_ISLAND = 0.01;
/** The judge cannot tell fits apart whose costs are within this, and their mean errs less than any of them. */
const TIED = 0.3;

export function shakeEntry(kind: Entry["kind"], found: Psf): Entry {
  const psf = tidied(found);
  return { kind, blur: { description: `shake ${psf.width}×${psf.height}`, psf } };
}

/** Without those that are this `alike` to an earlier one, at 1 / `scale` of their size. */
export function distinct<Item extends Entry>(items: Item[], scale: number, alike: number): Item[] {
  const shapes = items.map((item) => reducePsf(item.blur.psf, scale));
  return items.filter((_, i) =>
    shapes.slice(0, i).every((other) => likeness(other, shapes[i], FIT_SHIFT) < alike),
  );
}

/** A field that hardly varies is one more fit of a single PSF. */
export function rollEntry(field: PsfField, scale: number): Entry {
  return isUniform(field, scale)
    ? shakeEntry("detail", pruned(psfAt(field, 0.5, 0.5), 0, LEAST_ISLAND))
    : { kind: "roll", blur: fieldBlur("shake with a roll", { ...field, psfs: field.psfs.map(tidied) }) };
}

/** The best entry. If that is a shake's detail, the mean of the fits that tie with it. */
export function consensusOf([best, ...others]: Judged[]): Entry {
  if (best.kind !== "detail") return best;
  const tied = others.filter(
    ({ kind, cost, blur }) =>
      kind === "detail" &&
      cost < best.cost + TIED &&
      likeness(blur.psf, best.blur.psf, FIT_SHIFT) > ALIKE.kin,
  );
  return shakeEntry("detail", raised(meanOf([best, ...tied].map(({ blur }) => blur.psf)), EVENING.power));
}
