// A map says whether there is anything to undo, one search finds it, and the search's head says how sure that is.

import { type Subject, subjectOf } from "../analysis/subject.js";
import { SMALLEST_SIDE } from "../analysis/survey.js";
import type { RawImage } from "../image.js";
import type { BlurFamily } from "../psf/psf.js";
import { blurSizeOf } from "../psf/size.js";
import { scoped } from "../wasm/memory.js";
import { appraise } from "./appraise.js";
import { confidenceOf, DOUBTFUL, HOPELESS } from "./confidence.js";
import { defocusOf, depthMapOf } from "./defocus/defocus.js";
import {
  doubtful,
  type Finding,
  isShake,
  looksSharp,
  noDetail,
  noGain,
  partlySharp,
  tooSmall,
  weakEvidence,
} from "./findings.js";
import { type Answer, Inquiry } from "./inquiry.js";
import { modelsLike } from "./models.js";
import { hasSharpParts, SHARP_SPREAD, scoutingOf } from "./scouting.js";
import type { SearchOptions } from "./search/search.js";
import { holdsInSharpParts } from "./sharp-parts.js";
import { smearInSharpParts } from "./smear.js";
import { bestGaussian, bestShape, gaussianBlur, shapeBlur } from "./spectral/parametric.js";

export interface FindOptions extends SearchOptions {
  family?: BlurFamily;
  /** One PSF for the whole frame. */
  isUniform?: boolean;
}

/** Sharp shots read under this share of blurred evidence. */
const LEAST_BLURRED_SHARE = 0.2;
/** A sharp subject before a defocused background reads under these. Grain or a slight blur looks sharp only here and there. */
const PORTRAIT = { shake: 0.6, blurred: 0.8 };

function findingOf(subject: Subject, { blur, reading }: Answer): Finding & { confidence: number } {
  const confidence = confidenceOf(appraise(subject, blur), reading);
  return { blur, confidence, notices: confidence < DOUBTFUL ? [doubtful()] : [] };
}

function withNoFamily(inquiry: Inquiry, mayVary: boolean): Finding {
  const { subject, scout } = inquiry;
  const mayBePortrait = hasSharpParts(scout) && scout.shake < PORTRAIT.shake;
  if (mayBePortrait && scout.blurred < PORTRAIT.blurred) return partlySharp();
  const answer = inquiry.anyBlur(mayVary);
  if (!answer) return noDetail();
  const { blur } = answer;
  // A path that the scout does not see was drawn from something sharp, such as a scratch.
  if (mayBePortrait && isShake(blur)) return partlySharp();
  if (blurSizeOf(blur) < SHARP_SPREAD) return looksSharp();
  if (hasSharpParts(scout) && !holdsInSharpParts(subject, scout, blur)) return partlySharp(blur);
  const finding = findingOf(subject, answer);
  if (finding.confidence < DOUBTFUL && inquiry.isBlank) return noDetail();
  const { confidence } = finding;
  if (confidence >= HOPELESS) return finding;
  return { ...(hasSharpParts(scout) ? partlySharp : noGain)(blur), confidence };
}

/** The caller has said what the blur is, so its best member is returned even on weak evidence. */
function withinFamily(inquiry: Inquiry, family: BlurFamily, mayVary: boolean): Finding {
  const { subject, scout } = inquiry;
  const guessed = (answer: Answer): Finding => ({
    ...findingOf(subject, answer),
    notices: [weakEvidence(family)],
  });
  const isSharp = hasSharpParts(scout) && scout.blurred < LEAST_BLURRED_SHARE;
  if (family === "defocus" && mayVary)
    return findingOf(subject, { blur: defocusOf(depthMapOf(subject, scout)) });
  if (family === "shake")
    return isSharp ? guessed(inquiry.shake(false)) : findingOf(subject, inquiry.shake(mayVary));
  if (inquiry.views.length === 0) return noDetail();
  if (family === "gaussian") return findingOf(subject, { blur: gaussianBlur(bestGaussian(inquiry.views)) });
  const own = family === "motion" ? family : "disk";
  const shape = bestShape(inquiry.views, [own]);
  if (shape) return findingOf(subject, { blur: shapeBlur(shape) });
  return guessed({ blur: modelsLike(inquiry.search.psf)[own] });
}

/** Finds the blur from the picture alone; within `family` if one is given. */
export function findBlur(image: RawImage, options: FindOptions = {}, subject = subjectOf(image)): Finding {
  if (Math.min(image.width, image.height) < SMALLEST_SIDE) return tooSmall();
  const { family, isUniform } = options;
  const linear = image.data instanceof Float32Array ? false : options.linear;
  const scout = scoutingOf(subject);
  if (!scout) return noDetail();
  if (hasSharpParts(scout) && (!family || family === "motion" || family === "shake")) {
    const smear = smearInSharpParts(subject, scout, linear);
    if (smear) return findingOf(subject, { blur: smear });
    if (!family && scout.blurred < LEAST_BLURRED_SHARE) return looksSharp();
  }
  return scoped(() => {
    const inquiry = new Inquiry(subject, scout, { ...options, linear });
    return family ? withinFamily(inquiry, family, !isUniform) : withNoFamily(inquiry, !isUniform);
  });
}
