import { middleOf } from "../analysis/filters.js";
import { RestoreError } from "../errors.js";
import type { RawImage } from "../image.js";
import type { Blur } from "../psf/psf.js";
import { BLANK, planColours } from "../routes/photons.js";
import { planSky } from "../routes/sky/plan-sky.js";
import { findStars, type StarField } from "../stars/find-stars.js";
import { starPsf } from "../stars/star-psf.js";
import { median } from "../statistics.js";
import { channelsOf, type Volume } from "../volume/volume.js";
import type { Preparation, Request } from "./request.js";

/** Stars are sought in up to this many pixels a side, and at these reductions in turn until there are ample. */
const SEARCHED_SIDE = 1536;
const BINNINGS = [1, 2, 4];
const AMPLE_STARS = 10;
/**
 * A picture is a star field if so many of its peaks have one shape, and they are this share of all of them. An
 * instrument's frame needs less proof than what may be a photograph.
 */
const PROOF = { measurement: { stars: 1.5, share: 0.1 }, other: { stars: 10, share: 0.5 } };
/** A quick look at the brightest few peaks spares most photographs the search. */
const GLANCE = { side: 640, sources: 20, stars: 3, share: 0.3 };
/** Stars differ in brightness, where the dots of a pattern do not. */
const LEAST_RANGE = 2;

/** For a star field, or an instrument's frame whose PSF is given. Undefined for any other picture. */
export function prepareSky({ image: page, blur: wanted, options }: Request): Preparation | undefined {
  const { hasStars: isAsked = false } = options;
  const isFrame = options.source === "frame";
  const given = typeof wanted === "object" ? wanted : undefined;
  if (given && !isPlain(given)) return undefined;
  const middle = given && (isAsked || isFrame) ? undefined : lightOf(page);
  const field = middle && starField(middle, isFrame, isAsked);
  if (middle && !field && !isAsked) return undefined;
  const measured = !given && field ? starPsf(middle, field) : undefined;
  const blur = given ?? measured?.blur;
  if (!blur && isAsked)
    throw new RestoreError(
      "UNSUPPORTED_INPUT",
      "it has no isolated, unsaturated star: give a PSF, such as moffat:3,3",
    );
  if (!blur) return undefined;

  const plan = planColours([page], options, (channel, sigma) => planSky(channel, blur.psf, sigma));
  const source = measured ? [`the PSF is from ${measured.count} star${measured.count > 1 ? "s" : ""}`] : [];
  return { blur, plan, notices: plan ? source : [BLANK] };
}

/** The PSF of a star field, for other frames to share. */
export function blurOfStars({ image, options }: Request): Blur | undefined {
  const middle = lightOf(image);
  const field = starField(middle, options.source === "frame", options.hasStars ?? false);
  return field && starPsf(middle, field)?.blur;
}

/** One PSF for the whole frame, and more than a point. */
function isPlain({ psf, field }: Blur): boolean {
  return !field && !psf.data.includes(1);
}

/** The sum of the colours. */
function lightOf(page: RawImage): Volume {
  const [total, ...others] = channelsOf([page]).map((channel) => middleOf(channel, SEARCHED_SIDE));
  for (const { data } of others) for (let at = 0; at < data.length; at++) total.data[at] += data[at];
  return total;
}

/** The search that finds most stars, if it proves a star field or stars were asked for. */
function starField(picture: Volume, isFrame: boolean, isAsked: boolean): StarField | undefined {
  if (!isAsked && !isFrame && !passesGlance(picture)) return undefined;
  let best: StarField | undefined;
  // What may be a photograph is not searched for faint stars: it would cost every such picture time.
  for (const binning of isAsked || isFrame ? BINNINGS : [1]) {
    const field = findStars(picture, binning);
    if (field && field.worth > (best?.worth ?? 0)) best = field;
    if (best && best.worth >= AMPLE_STARS) break;
  }
  return best && (isAsked || isStarField(best, isFrame)) ? best : undefined;
}

function passesGlance(picture: Volume): boolean {
  const middle = middleOf({ planes: [{ ...picture, channels: 1 }], colour: 0 }, GLANCE.side);
  const { stars = [], sources = [] } = findStars(middle, 1, GLANCE.sources) ?? {};
  return stars.length >= Math.max(GLANCE.stars, GLANCE.share * sources.length);
}

function isStarField({ stars, sources, worth }: StarField, isFrame: boolean): boolean {
  const proof = isFrame ? PROOF.measurement : PROOF.other;
  const heights = stars.map(({ height }) => height);
  const isVaried = isFrame || Math.max(...heights) > LEAST_RANGE * median(heights);
  return worth >= proof.stars && stars.length >= proof.share * sources.length && isVaried;
}
