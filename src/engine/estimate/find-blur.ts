// Look, propose, judge: a map says whether there is anything to undo, and proposals compete on what they restore.

import { type Subject, subjectOf } from "../analysis/subject.js";
import { SMALLEST_SIDE } from "../analysis/survey.js";
import type { RawImage } from "../image.js";
import type { Blur, BlurFamily } from "../psf/psf.js";
import { scoped } from "../wasm/memory.js";
import { mapOf } from "./blur-map.js";
import { Contest } from "./contest.js";
import { defocusOf, depthMapOf } from "./defocus/defocus.js";
import { type Entry, NOTHING, SPARED } from "./entries.js";
import {
  type Finding,
  found,
  looksSharp,
  noDetail,
  noGain,
  onlyPattern,
  partlySharp,
  tooSmall,
  weakEvidence,
} from "./findings.js";
import { type Look, lookAt, SHARP_SPREAD } from "./look.js";
import { movingPartOf, whereItMoved } from "./moving.js";
import { smearInSharpParts } from "./smear.js";
import { ripplesLeftBy } from "./spectral/evidence.js";
import {
  bestGaussian,
  bestShape,
  gaussianBlur,
  isMeasured,
  shapeBlur,
  shapeLike,
} from "./spectral/parametric.js";

export interface FindOptions {
  family?: BlurFamily;
  linear?: boolean;
  /** One PSF for the whole frame. */
  isUniform?: boolean;
}

/** From this share of blurred evidence, a picture with sharp parts is worth a remark; from the second, a search
 * even with no ripples. */
const BLURRED_SHARE = { remark: 0.2, search: 0.4 };
/** The look's chance of a shake: under the first the focus is mapped, and over the others a shake is sought. */
const SHAKE_CHANCE = { map: 0.3, search: 0.12, despiteSharpParts: 0.6 };
/** A path with a bright knot looks like defocus, but leaves more ripples than this that no disc removes. */
const SHAKE_RIPPLES = 0.025;
/** A model that leaves less than these shares of the ripples is likely the blur, and has no rival. */
const LEFT_SHARE = { likely: 0.5, decisive: 0.15 };
/** A narrower Gaussian is what demosaicing and resizing leave in any picture. */
const LEAST_SIGMA = 0.8;
/** Where the focus varies, the spectra show only the sharpest part: a sigma under this share of the spread that the look sees. */
const LEAST_SHARE_OF_LOOK = 0.4;
/** A blur is about this many of its spreads across. */
const WIDTH_IN_SPREADS = 3;

const hasSharpParts = ({ sharpest }: Look): boolean => sharpest < SHARP_SPREAD;

function chooseBlur(contest: Contest, look: Look, mayVary: boolean): Finding {
  const { views } = contest;
  const shape = bestShape(views, ["disk", "motion"]);
  const entries: Entry[] = shape ? [{ kind: "shape", blur: shapeBlur(shape) }] : [];
  const left = (psf: Blur["psf"] | null): number => ripplesLeftBy(views, psf);
  const ripples = left(null);
  if (
    shape?.isPlainMotion ||
    (shape && ripples > SHAKE_RIPPLES && left(entries[0].blur.psf) < LEFT_SHARE.decisive * ripples)
  )
    return found(entries[0].blur);
  const gaussian = bestGaussian(views);
  if (!shape && !isMeasured(gaussian)) return noDetail();
  // Only compression hides the ripples of a disc or a shake.
  const smooth = gaussianBlur(gaussian);
  if (
    !shape &&
    ripples < SHAKE_RIPPLES &&
    contest.subject.hasWhiteNoise(smooth.psf) &&
    gaussian.major > Math.max(LEAST_SIGMA, LEAST_SHARE_OF_LOOK * look.spread)
  )
    return found(smooth);
  entries.push(...contest.smoothBlurs());
  const unexplained = Math.min(ripples, ...entries.map(({ blur }) => left(blur.psf)));
  if (
    look.shake > SHAKE_CHANCE.search ||
    unexplained > Math.max(SHAKE_RIPPLES, LEFT_SHARE.likely * ripples)
  ) {
    entries.push(...contest.shakes(mayVary));
  }
  if (mayVary && look.shake < SHAKE_CHANCE.map) entries.push(...contest.depths());
  const winner = contest.winnerOf([NOTHING, ...entries]);
  return winner.kind === "none"
    ? noGain(look.shake > 0.5, Math.round(WIDTH_IN_SPREADS * look.spread))
    : found(winner.blur);
}

/** Streaks of light, a roll's pivot, a stamp and fine texture under a knot look sharp too. */
function chooseDespiteSharpParts(contest: Contest, look: Look, mayVary: boolean): Finding {
  if (look.blurred < BLURRED_SHARE.search && ripplesLeftBy(contest.views, null) < 2 * SHAKE_RIPPLES)
    return partlySharp(true);
  const winner = contest.winnerOf([SPARED, ...contest.shakes(mayVary)]);
  return winner.kind === "spared" ? partlySharp(true) : found(winner.blur);
}

/** The caller has said what the blur is, so its best member is returned even on weak evidence. */
function fitFamily(contest: Contest, look: Look, family: BlurFamily, mayVary: boolean): Finding {
  const { views } = contest;
  if (family === "gaussian") return found(gaussianBlur(bestGaussian(views)));
  if (family === "shake") {
    const shakes = contest.shakes(mayVary);
    if (shakes.length === 0) return onlyPattern();
    const { blur } = contest.winnerOf(shakes);
    return hasSharpParts(look) && look.blurred < BLURRED_SHARE.search
      ? found(blur, weakEvidence(family))
      : found(blur);
  }
  const own = family === "motion" ? family : "disk";
  const shape = bestShape(views, [own]);
  return shape ? found(shapeBlur(shape)) : found(shapeBlur(shapeLike(views, own)), weakEvidence(own));
}

function findMovingSubject(subject: Subject, look: Look, options: FindOptions): Finding | null {
  const map = mapOf(subject, look);
  const part = movingPartOf(subject.image, map);
  const finding = part && findBlur(part, { ...options, isUniform: true });
  return finding?.blur ? { ...finding, blur: whereItMoved(finding.blur, map) } : null;
}

/** Finds the blur from the picture alone; within `family` if one is given. */
export function findBlur(image: RawImage, options: FindOptions = {}, subject = subjectOf(image)): Finding {
  if (Math.min(image.width, image.height) < SMALLEST_SIDE) return tooSmall();
  const { family, isUniform } = options;
  const linear = image.data instanceof Float32Array ? false : options.linear;
  const look = lookAt(subject.grey(false));
  if (!look) return noDetail();
  const isMixed = hasSharpParts(look);
  const isMoving = family === "motion" || family === "shake";
  const smear = isMixed && (!family || isMoving) && smearInSharpParts(subject, look, linear);
  if (smear) return found(smear);
  if (isMixed && !family && look.blurred < BLURRED_SHARE.remark) return looksSharp();
  if (isMixed && !family && look.shake < SHAKE_CHANCE.despiteSharpParts) return partlySharp(false);
  if (family === "defocus" && !isUniform) return found(defocusOf(depthMapOf(subject, look)));
  const moved = isMixed && !isUniform && isMoving && findMovingSubject(subject, look, options);
  if (moved) return moved;
  return scoped(() => {
    const contest = new Contest(subject, look, linear);
    if (contest.views.length === 0) return noDetail();
    if (family) return fitFamily(contest, look, family, !isUniform);
    return (isMixed ? chooseDespiteSharpParts : chooseBlur)(contest, look, !isUniform);
  });
}
