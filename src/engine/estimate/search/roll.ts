// A camera that turns gives each place its own PSF. Tiles all over the frame go on searching from the PSFs that the
// camera's poses draw there, and the poses are fitted to them all.

import type { Subject } from "../../analysis/subject.js";
import type { Job } from "../../crew.js";
import { type Crop, FADE_SHARE } from "../../network/search/latent-step.js";
import { Rounds } from "../../network/search/rounds.js";
import { fieldBlur } from "../../psf/field.js";
import { type Lever, leverAt, type Pose, psfOfPoses, rollField, rollOf } from "../../psf/poses.js";
import type { Blur, Psf } from "../../psf/psf.js";
import { enlarged } from "../../psf/taps.js";
import { tidied } from "../../psf/trim.js";
import { type Appraisal, appraise } from "../appraise.js";
import type { Found } from "./coarse-to-fine.js";
import { fitPoses } from "./fit-poses.js";
import { placesFor } from "./places.js";
import { pathTurnOf, posesOf, withNeighbours } from "./pose-grid.js";
import type { Pyramid } from "./pyramid.js";
import { type Sighting, sightingOf } from "./sightings.js";
import { onSide, sideFor } from "./square.js";

/**
 * Where one PSF would drift by this `drift`, four tiles must show this much `turn`, and less where it would drift further. The
 * roll is given up unless the first round finds the `least` turn. Where the camera did not roll it finds up to 0.85.
 */
const SIGN = { drift: 0.009, turn: 1, least: 0.9 };
/** Lamps can mislead the tiles. A true roll promises at most this much less gain than one PSF. */
const MOST_LOSS = 0.15;
const TILING = { parts: 3, least: 128, perTap: 4 };
/** Each round may move a pose by so many `shifts`, and `turns` for each. The squares have a `margin` for them. */
const MOVES = { shifts: [1, 2, 1, 1, 1, 1, 1, 0], turns: 3, margin: 3 };

function showsRoll({ drift, held, sightings }: Appraisal): boolean {
  const needed = SIGN.turn * Math.sqrt(SIGN.drift / drift);
  if (sightings.length < 2 || needed > MOVES.turns / 2) return false;
  return pathTurnOf(fitPoses(withNeighbours(posesOf(held), 0, MOVES.turns), sightings)) > needed;
}

/** Each tile goes on from the PSF that it is told, on a square of its start's size. */
export const FOLLOWING: Job<Crop, { start: Found; lever: Lever }, Psf, Sighting> = {
  name: "following",
  start(pieces) {
    const tiles = pieces.map(
      ({ read, given: { start } }) => new Rounds(read(), start, start.level === 0, start.isLight),
    );
    return (psfs) =>
      tiles.map((rounds, i) => {
        const isFirst = rounds.estimate === pieces[i].given.start;
        rounds.advance(psfs[i]);
        // The first round has only begun to sharpen the tile.
        if (isFirst) rounds.advance();
        return sightingOf(rounds, pieces[i].given.lever);
      });
  },
};

function posesOver({ survey, crew }: Subject, pyramid: Pyramid, found: Found): Pose[] | undefined {
  const { level, psf } = found;
  const [whole, side] = [pyramid.sizeAt(level), sideFor(psf, 1, MOVES.margin)];
  const pieces = placesFor(survey, whole, level, side, TILING).map(({ region, across, down }) => ({
    read: () => pyramid.crop(region, level, FADE_SHARE * side),
    given: { start: { ...found, psf: onSide(psf, side) }, lever: leverAt(across, down, whole) },
  }));
  return crew(FOLLOWING, pieces, (step) => {
    let poses = posesOf(psf);
    for (const [round, shifts] of MOVES.shifts.entries()) {
      const sightings = step(pieces.map(({ given }) => onSide(psfOfPoses(poses, given.lever), side)));
      poses = fitPoses(withNeighbours(poses, shifts, MOVES.turns * shifts), sightings);
      if (round === 0 && pathTurnOf(poses) < SIGN.least) return undefined;
    }
    return poses;
  });
}

/** A field, if the camera rolled and it promises about as much as the `uniform` blur. */
export function rollFor(uniform: Blur, subject: Subject, pyramid: Pyramid, found: Found): Blur | undefined {
  const appraisal = appraise(subject, uniform);
  if (!showsRoll(appraisal)) return undefined;
  const [poses, factor] = [posesOver(subject, pyramid, found), 2 ** found.level];
  if (!poses) return undefined;
  const field = rollField(subject.image, factor * rollOf(poses), (lever) =>
    tidied(enlarged(psfOfPoses(poses, lever), factor)),
  );
  const roll = fieldBlur("shake with a roll", field);
  return appraise(subject, roll).gain > appraisal.gain - MOST_LOSS ? roll : undefined;
}
