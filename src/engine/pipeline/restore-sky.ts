import { middleOf } from "../analysis/filters.js";
import { RestoreError } from "../errors.js";
import type { RawImage } from "../image.js";
import type { Blur } from "../psf/psf.js";
import { planSky } from "../routes/sky/plan-sky.js";
import { findStars, type StarField } from "../stars/find-stars.js";
import { starPsf } from "../stars/star-psf.js";
import { median } from "../statistics.js";
import type { Volume } from "../volume/volume.js";
import type { RestoredPage } from "./options.js";
import { maybeStars, type Origin } from "./origin.js";
import type { Settings } from "./restore-image.js";
import { channelsOf, choicesFor, restoreVolumes } from "./restore-volumes.js";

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

/** Restores a star field, or an instrument's frame whose PSF is given. Undefined for any other picture. */
export async function restoreSky(
  page: RawImage,
  settings: Settings,
  origin: Origin,
): Promise<RestoredPage | undefined> {
  const isAsked = "stars" in (settings.instrument ?? {});
  const given = typeof settings.blur === "object" ? settings.blur : undefined;
  if (given && !isPlain(given)) return undefined;
  settings.onProgress?.({ stage: "estimate", fraction: 0 });
  const middle = given && (isAsked || origin.isMeasurement) ? undefined : lightOf(page);
  const field = middle && starField(middle, origin, isAsked);
  if (middle && !field && !isAsked) return undefined;
  const measured = !given && field ? starPsf(middle, field) : undefined;
  const blur = given ?? measured?.blur;
  if (!blur && isAsked)
    throw new RestoreError(
      "UNSUPPORTED_INPUT",
      "it has no isolated, unsaturated star: give a PSF, such as moffat:3,3",
    );
  if (!blur) return undefined;

  const choices = choicesFor(page, settings);
  const plans = channelsOf([page]).map((channel) => planSky(channel, blur.psf, choices));
  const [{ images, notices, ...outcome }] = await restoreVolumes([{ planes: [page], blur, plans }], settings);
  const source = measured ? [`the PSF is from ${measured.count} star${measured.count > 1 ? "s" : ""}`] : [];
  return { ...outcome, image: images[0], notices: [...source, ...notices] };
}

/** The PSF of a star field, for other frames to share. */
export function blurOfStars(page: RawImage, settings: Settings): Blur | undefined {
  if (!maybeStars(page, settings, {})) return undefined;
  const middle = lightOf(page);
  const field = starField(middle, {}, settings.instrument !== undefined);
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
function starField(picture: Volume, origin: Origin, isAsked: boolean): StarField | undefined {
  if (!isAsked && !origin.isMeasurement && !passesGlance(picture)) return undefined;
  let best: StarField | undefined;
  // What may be a photograph is not searched for faint stars: it would cost every such picture time.
  for (const binning of isAsked || origin.isMeasurement ? BINNINGS : [1]) {
    const field = findStars(picture, binning);
    if (field && field.worth > (best?.worth ?? 0)) best = field;
    if (best && best.worth >= AMPLE_STARS) break;
  }
  return best && (isAsked || isStarField(best, origin)) ? best : undefined;
}

function passesGlance(picture: Volume): boolean {
  const middle = middleOf({ planes: [{ ...picture, channels: 1 }], colour: 0 }, GLANCE.side);
  const { stars = [], sources = [] } = findStars(middle, 1, GLANCE.sources) ?? {};
  return stars.length >= Math.max(GLANCE.stars, GLANCE.share * sources.length);
}

function isStarField({ stars, sources, worth }: StarField, { isMeasurement }: Origin): boolean {
  const proof = isMeasurement ? PROOF.measurement : PROOF.other;
  const heights = stars.map(({ height }) => height);
  const isVaried = isMeasurement || Math.max(...heights) > LEAST_RANGE * median(heights);
  return worth >= proof.stars && stars.length >= proof.share * sources.length && isVaried;
}
