// All that comes before the first tile of a flat picture: its blur, what in it is not data, and a plan.

import { type Subject, subjectOf } from "../analysis/subject.js";
import { markBleeding } from "../gaps/find-bleeding.js";
import { findDefects } from "../gaps/find-defects.js";
import { findPadding } from "../gaps/find-padding.js";
import { gapNotices, withGaps } from "../gaps/gaps.js";
import type { PartFinding } from "../parts/find-in-picture.js";
import { baredFor } from "../parts/overlays.js";
import { blurredShares, regionsOf, withMainPsf } from "../parts/part-field.js";
import { planPicture } from "../parts/plan-parts.js";
import { areasOf, isSelective } from "../parts/selection.js";
import { psfsOf } from "../psf/field.js";
import { tapAt } from "../psf/taps.js";
import { BLANK } from "../routes/photons.js";
import { isMeasurement } from "../routes/picture/choose-model.js";
import { planSky } from "../routes/sky/plan-sky.js";
import { findSky } from "./find-sky.js";
import type { Preparation, Request } from "./request.js";

const POINT = "the PSF is a single pixel, so there is nothing to undo";
const MARKED = "dust, scratches or lettering lie over it, and are left as they are";
const MOSAIC = "it is a colour camera's Bayer mosaic, whose colours deblurring would mix; debayer it first";

export async function prepare(request: Request): Promise<Preparation> {
  const { image, blur: wanted, options } = request;
  const given = typeof wanted === "object" ? wanted : undefined;
  if (options.source === "mosaic") return { blur: given ?? null, plan: null, notices: [MOSAIC] };
  const analyse = (marks?: Uint8Array) =>
    subjectOf(withGaps(image, marks), undefined, options.curve, request.crew);
  const whole = analyse();
  // A photograph's strays are left to the network.
  const padding = isMeasurement(whole, options) ? findPadding([image]) : undefined;
  const plain = padding && findDefects([image], padding, given && psfsOf(given));
  const subject = plain?.[0] ? analyse(plain[0]) : whole;
  const isInParts = isSelective(request.selection ?? {}) || (given && blurredShares(given));
  const sky = isInParts ? undefined : findSky({ ...request, image: subject.image });
  const finding: PartFinding = sky ?? (await findIn(subject, request));
  const { blur, notices } = finding;
  if (!blur) return { ...finding, plan: null };
  if (psfsOf(blur).every((psf) => tapAt(psf, 0, 0) === 1))
    return { ...finding, plan: null, notices: [...notices, POINT] };
  // A blur that is known shows fainter defects.
  const isScreened = padding !== undefined || sky !== undefined;
  const gaps =
    (given && plain) ||
    (isScreened ? findDefects([image], padding ?? findPadding([image]), psfsOf(blur)) : []);
  if (sky) markBleeding(image, gaps);
  const seen = gaps === plain && !sky ? subject : gaps[0] ? analyse(gaps[0]) : whole;
  const { subject: bare, marks } = sky ? { subject: seen } : baredFor(seen, blur, padding !== undefined);
  const plan = sky ? planSky(seen.image, blur, options) : planPicture(bare, blur, options);
  return {
    ...finding,
    plan,
    gaps: marks ? [marks.map((mark, at) => gaps[0]?.[at] || mark)] : gaps,
    options,
    regions: regionsOf(blur, image),
    notices: plan ? [...notices, ...gapNotices(gaps), ...(marks ? [MARKED] : [])] : [BLANK],
  };
}

/** The searches are loaded only if they are needed. */
async function findIn(subject: Subject, request: Request): Promise<PartFinding> {
  const { blur, selection = {}, common, options, onProgress } = request;
  const given = typeof blur === "object" ? withMainPsf(blur) : undefined;
  const how = {
    family: typeof blur === "string" && blur !== "auto" ? blur : undefined,
    linear: options.linear,
    isUniform: common !== undefined,
    onProgress,
  };
  if (isSelective(selection)) {
    const { findInAreas } = await import("../parts/find-in-areas.js");
    return findInAreas(subject, areasOf(subject.image, selection), how, given);
  }
  if (given) return { blur: given, notices: [] };
  const own = (await import("../parts/find-in-picture.js")).findInPicture(subject, how);
  return common ? (await import("../estimate/common-blur.js")).inCommon(subject, own, common) : own;
}
