// All that comes before the first tile of a flat picture: its blur, what in it is not data, and a plan.

import { subjectOf } from "../analysis/subject.js";
import type { Finding } from "../estimate/findings.js";
import { markBleeding } from "../gaps/find-bleeding.js";
import { findDefects } from "../gaps/find-defects.js";
import { findPadding } from "../gaps/find-padding.js";
import { gapNotices, withGaps } from "../gaps/gaps.js";
import { psfsOf } from "../psf/field.js";
import { tapAt } from "../psf/taps.js";
import { BLANK } from "../routes/photons.js";
import { isMeasurement } from "../routes/picture/choose-model.js";
import { planRestoration } from "../routes/picture/plan.js";
import { planSky } from "../routes/sky/plan-sky.js";
import { findSky } from "./find-sky.js";
import type { Preparation, Request } from "./request.js";

const POINT = "the PSF is a single pixel, so there is nothing to undo";
const MOSAIC = "it is a colour camera's Bayer mosaic, whose colours deblurring would mix; debayer it first";

export async function prepare(request: Request): Promise<Preparation> {
  const { image, blur: wanted, options } = request;
  const given = typeof wanted === "object" ? wanted : undefined;
  if (options.source === "mosaic") return { blur: given ?? null, plan: null, notices: [MOSAIC] };
  const analyse = (marks?: Uint8Array) => subjectOf(withGaps(image, marks), undefined, options.curve);
  const whole = analyse();
  // A photograph's strays are left to the network.
  const padding = isMeasurement(whole, options) ? findPadding([image]) : undefined;
  const plain = padding && findDefects([image], padding, given && psfsOf(given));
  const subject = plain?.[0] ? analyse(plain[0]) : whole;
  const sky = findSky({ ...request, image: subject.image });
  const family = typeof wanted === "string" && wanted !== "auto" ? wanted : undefined;
  const finding: Finding =
    sky ??
    (given
      ? { blur: given, notices: [] }
      : (await import("../estimate/find-blur.js")).findBlur(
          subject.image,
          { family, linear: options.linear },
          subject,
        ));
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
  const plan = sky ? planSky(seen.image, blur, options) : planRestoration(seen.image, blur, options, seen);
  return { ...finding, plan, gaps, options, notices: plan ? [...notices, ...gapNotices(gaps)] : [BLANK] };
}
