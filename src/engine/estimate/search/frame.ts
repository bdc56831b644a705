// The end of the search. Tiles all over the frame correct the PSFs that the camera's poses draw there, and the poses
// are fitted to them all.
import type { Subject } from "../../analysis/subject.js";
import { noiseOf } from "../../network/search/head.js";
import { FADE_SHARE } from "../../network/search/latent-step.js";
import { Rounds } from "../../network/search/rounds.js";
import { fieldBlur } from "../../psf/field.js";
import { type Lever, leverAt, type Pose, psfOfPoses, rollField, rollOf } from "../../psf/poses.js";
import type { Blur, Psf } from "../../psf/psf.js";
import { enlarged } from "../../psf/taps.js";
import { tidied } from "../../psf/trim.js";
import { scoped } from "../../wasm/memory.js";
import { appraise } from "../appraise.js";
import type { Found } from "./coarse-to-fine.js";
import { fitPoses, type Sighting } from "./fit-poses.js";
import { withZerosOf } from "./fit-zeros.js";
import { type Place, placesFor, type Tiling } from "./places.js";
import { heaviest, pathTurnOf, posesOf, withNeighbours } from "./pose-grid.js";
import type { Pyramid } from "./pyramid.js";
import { restoring, searching, type Witness } from "./sightings.js";
import { sideFor, within } from "./square.js";

/** One tile from each quarter of the frame, for the guide. */
const POLISH_TILING = { parts: 2, least: 160, perTap: 4 };
/** The guide is told of less noise than there is, and of a rough PSF, so that it leaves the PSF's errors in its residual. */
const GUIDE = { noiseShare: 0.7, misfit: 0.3 };
/**
 * A roll is sought if one PSF would `drift` by more than a good search's error, and turns leave less than this `share` of the
 * fit's squares. It is given up unless the first round finds this much `turn`. Where the camera did not roll it finds up to 0.85.
 */
const SIGN = { drift: 0.004, share: 0.965, turn: 0.9 };
/** Each round of the search for a roll may move a pose by so many `shifts`, and `turns` for each. The squares have a `margin` for them. */
const ROLL = {
  tiling: { parts: 3, least: 128, perTap: 4 },
  shifts: [1, 2, 1, 1, 1, 1, 1],
  turns: 3,
  margin: 3,
};

/** Asks every tile about the PSF that the poses draw there. */
type Panel = (poses: Pose[]) => Sighting[];

/** Holds WASM memory: use it within one `scoped` call. */
class FrameFit {
  readonly #subject: Subject;
  readonly #pyramid: Pyramid;
  readonly #found: Found;

  constructor(subject: Subject, pyramid: Pyramid, found: Found) {
    this.#subject = subject;
    this.#pyramid = pyramid;
    this.#found = found;
  }

  /** The guide's witnesses, whose squares hold these poses. */
  restoringPanel(poses: Pose[]): Panel {
    const { level, reading, isLight } = this.#found;
    const conditions = { noise: GUIDE.noiseShare * noiseOf(reading), misfit: GUIDE.misfit, isLight };
    const side = this.#sideFor(poses, 0);
    return this.#panel(POLISH_TILING, side, ({ region }) =>
      restoring(this.#subject.grey(isLight), region, 2 ** level, side, conditions),
    );
  }

  /** The poses after the search has gone on in many small tiles. None if they show no roll. */
  rolled(start: Pose[]): Pose[] | undefined {
    const { level, psf, reading, isLight } = this.#found;
    const side = this.#sideFor(start, ROLL.margin);
    return scoped(() => {
      const panel = this.#panel(ROLL.tiling, side, ({ region }) => {
        const crop = this.#pyramid.crop(region, level, FADE_SHARE * side);
        return searching(new Rounds(crop, { psf: within(psf, side), reading }, level === 0, isLight));
      });
      let poses = start;
      for (const [round, shifts] of ROLL.shifts.entries()) {
        poses = heaviest(fitPoses(withNeighbours(poses, shifts, ROLL.turns * shifts), panel(poses)).poses);
        if (round === 0 && pathTurnOf(poses) < SIGN.turn) return undefined;
      }
      return poses;
    });
  }

  #sideFor(poses: Pose[], margin: number): number {
    const whole = this.#pyramid.sizeAt(this.#found.level);
    const corners = [0.15, 0.85].flatMap((down) =>
      [0.15, 0.85].map((across) => leverAt(across, down, whole)),
    );
    return Math.max(...corners.map((lever) => sideFor(psfOfPoses(poses, lever), 1, margin)));
  }

  #panel(tiling: Tiling, side: number, witnessAt: (place: Place) => Witness): Panel {
    const { level } = this.#found;
    const whole = this.#pyramid.sizeAt(level);
    const tiles = placesFor(this.#subject.survey, whole, level, side, tiling).map((place) => ({
      lever: leverAt(place.across, place.down, whole),
      witness: witnessAt(place),
    }));
    return (poses) =>
      tiles.map(({ lever, witness }) => ({ lever, ...witness(within(psfOfPoses(poses, lever), side)) }));
  }
}

/** One PSF, or a field if the camera `mayTurn` and the tiles ask for that. */
export function fittedOverFrame(subject: Subject, pyramid: Pyramid, found: Found, mayTurn: boolean): Blur {
  return scoped(() => {
    const frame = new FrameFit(subject, pyramid, found);
    const start = posesOf(found.psf);
    const panel = frame.restoringPanel(start);
    const sightings = panel(start);
    const flat = fitPoses(start, sightings);
    // About its exact centroid, a PSF leaves the picture where it was.
    const psfOf = (poses: Pose[], lever: Lever): Psf =>
      tidied(enlarged(psfOfPoses(poses, lever), 2 ** found.level));
    const psf = withZerosOf(subject, psfOf(heaviest(flat.poses), [0, 0]), found.isLight);
    const uniform = { description: `shake ${psf.width}×${psf.height}`, psf };
    const showsRoll =
      mayTurn &&
      sightings.length > 1 &&
      appraise(subject, uniform).drift > SIGN.drift &&
      fitPoses(withNeighbours(start, 0, 2), sightings).misfit < SIGN.share * flat.misfit;
    const rolled = showsRoll && frame.rolled(start);
    if (!rolled) return uniform;
    const poses = heaviest(fitPoses(rolled, panel(rolled)).poses);
    const field = rollField(subject.image, 2 ** found.level * rollOf(poses), (lever) => psfOf(poses, lever));
    return fieldBlur("shake with a roll", field);
  });
}
