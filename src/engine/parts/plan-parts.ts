// The plan for a field with a sharp member. Its noise and tones are those of the blurred parts, and only they get tiles.

import { Lattice, nodesOf } from "../analysis/lattice.js";
import type { Subject } from "../analysis/subject.js";
import type { Region, Size } from "../image.js";
import type { Blur, PsfField } from "../psf/psf.js";
import { reduceField } from "../psf/reduction.js";
import { boundsOf, enlarge, grown, intersect, overlap } from "../region.js";
import { planRestoration } from "../routes/picture/plan.js";
import type { PictureRecipe } from "../routes/picture/recipe.js";
import type { Plan, PlanOptions } from "../routes/route.js";
import type { Tile } from "../tiles/tiles.js";
import { type Box, boxOf, regionOf } from "../volume/volume.js";
import { holesIn, narrowed } from "./narrowed.js";
import { blurredMembersIn, blurredShares, mainPsfOf, regionsOf } from "./part-field.js";

/** Sharp pixels round the parts that the tiles take in. */
const MARGIN = 8;
/** Samples with a smaller blurred share would pass their detail off as noise. */
const MEASURED_SHARE = 0.9;
/**
 * From this blurred share down, the result fades into the input. The solver holds a sharp pixel near its sample, but
 * takes its grain away, and at a reduced size its detail too.
 */
const FADING_SHARE = 0.5;

/** No field models a subject's rim exactly. Told of a smaller mismatch, the guide rings there. */
const RIM_MISMATCH = 0.25;

/** Plans for any blur. */
export function planPicture(subject: Subject, blur: Blur, options: PlanOptions): Plan<PictureRecipe> {
  const { image, borders } = subject;
  const shares = blurredShares(blur);
  if (!blur.field || !shares) return planRestoration(image, blur, options, subject);
  const lattice = new Lattice(image, shares);
  const box = intersect(grown(lattice.boxAround(nodesOf(shares.values)), MARGIN), boundsOf(image));
  const least = MEASURED_SHARE * shares.values.reduce((most, share) => Math.max(most, share));
  const part = narrowed(subject, {
    box,
    holes: holesIn(lattice, box, shares.values, (share) => share < least),
  });
  const regions = regionsOf(blur, image);
  const members = blurredMembersIn(blur.field, image, box);
  const seen = { description: blur.description, psf: mainPsfOf(blur.field), field: members };
  const plan = planRestoration(part.image, seen, options, part);
  const passes = plan.passes.map(({ recipe, tiles }) => {
    const { reduction } = recipe;
    const size = { width: Math.ceil(image.width / reduction), height: Math.ceil(image.height / reduction) };
    const field = reduceField(blur.field as PsfField, reduction);
    const doubt = recipe.route === "learned" && { mismatch: Math.max(recipe.mismatch, RIM_MISMATCH) };
    return {
      recipe: { ...recipe, ...doubt, size, field, borders },
      tiles: tiles
        .map((tile) => placed(tile, box, reduction, image))
        .filter(({ kept }) => regions.some((region) => overlap(region, regionOf(kept)))),
    };
  });
  const values = shares.values.map((share) => Math.min(1, share / FADING_SHARE));
  return { ...plan, passes, borders, mix: { ...shares, values } };
}

/** A tile of `box` as one of the whole picture, where it can read the real surroundings. */
function placed(tile: Tile, box: Region, reduction: number, size: Size): Tile {
  const moved = (region: Box, [x, y]: number[]): Region => {
    const { left, top, width, height } = regionOf(region);
    return { left: left + x, top: top + y, width, height };
  };
  const blocks = [box.left, box.top].map((start) => Math.floor(start / reduction));
  const frame = moved(tile.frame, blocks);
  const [kept, core] = [tile.kept, tile.core].map((own) => boxOf(moved(own, [box.left, box.top]), 1));
  return {
    frame: boxOf(frame, 1),
    covered: boxOf(intersect(enlarge(frame, reduction), boundsOf(size)), 1),
    kept,
    core,
  };
}
