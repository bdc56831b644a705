// Whether a picture is a star field, and the blur that its stars show.

import { RestoreError } from "../../checks/errors.js";
import { withoutHoles } from "../analysis/filters.js";
import type { Finding } from "../estimate/findings.js";
import type { RawImage, Region } from "../image.js";
import { psfsOf } from "../psf/field.js";
import { intersect, middleRegion, overlap } from "../region.js";
import { followStars } from "../stars/aberrations.js";
import { findSources, findStars, type Star, type StarField } from "../stars/find-stars.js";
import { starBlur } from "../stars/star-blur.js";
import { evenOffsets, median, quantile, scatteredPlaces } from "../statistics.js";
import { boxOf, channelsOf, readBox, type Volume } from "../volume/volume.js";
import type { Request } from "./request.js";

/** Stars are sought in up to this many pixels a side, and at these reductions in turn until there are ample. */
const SEARCHED_SIDE = 1536;
const BINNINGS = [1, 2, 4];
const AMPLE_STARS = 10;
/** The rest of a larger frame is sampled in so many patches each way, for the brightest few of each. */
const PATCHES = { count: 5, side: 512, sources: 20 };
/**
 * A picture is a star field if so many of its peaks have one shape, and they are this share of all of them. An
 * instrument's frame needs less proof than what may be a photograph.
 */
const PROOF = { frame: { stars: 1.5, share: 0.1 }, other: { stars: 10, share: 0.5 } };
/** A quick look at the brightest few peaks spares most photographs the search. */
const GLANCE = { side: 640, sources: 20, stars: 3, share: 0.2 };
/** Before that: this share of a sky is near its median, and its brightest star is so many times as far above. */
const SKY = { probes: 2000, share: 0.9, peak: 3 };
/** Stars differ in brightness, where the dots of a pattern do not. */
const LEAST_RANGE = 2;

const NO_STAR = "it has no isolated, unsaturated star: give a PSF, such as moffat:3,3";

/** For a star field, or an instrument's frame whose PSF is given. Undefined for any other picture. */
export function findSky(request: Request): Finding | undefined {
  const { image, blur: wanted, options } = request;
  const { hasStars: isAsked = false } = options;
  const isFrame = options.source === "frame";
  if (!maybeStars(request)) return undefined;
  const given = typeof wanted === "object" ? { blur: wanted, notices: [] } : undefined;
  const psfs = given && (given.blur.colours ?? [given.blur]).flatMap(psfsOf);
  if (psfs?.some(({ data }) => data.includes(1))) return undefined;
  if (given && (isAsked || isFrame)) return given;
  if (!isAsked && !isFrame && !passesGlance(lightIn(image, middleRegion(image, GLANCE.side))))
    return undefined;
  const middle = middleRegion(image, SEARCHED_SIDE);
  const field = starField(lightIn(image, middle), isFrame, isAsked);
  if (given) return field && given;
  const measured = field && starBlur(image, overFrame(image, middle, field));
  if (!measured && isAsked) throw new RestoreError("UNSUPPORTED_INPUT", NO_STAR);
  if (!measured) return undefined;
  const { blur, count } = measured;
  return { blur, notices: [`the PSF is from ${count} star${count > 1 ? "s" : ""}`] };
}

/** Stars are looked for where the samples may well be proportional to light. */
function maybeStars({ image, blur, options }: Request): boolean {
  if (options.hasStars) return true;
  const isDeep = options.source === "frame" || !(image.data instanceof Uint8Array);
  return (
    isDeep && options.prior !== "learned" && !options.linear && (blur === "auto" || typeof blur === "object")
  );
}

/** The sum of the colours, with no holes. */
function lightIn(image: RawImage, region: Region): Volume {
  const [total, ...others] = channelsOf([image]).map((channel) =>
    withoutHoles(readBox(channel, boxOf(region)), 0),
  );
  for (const { data } of others) for (let at = 0; at < data.length; at++) total.data[at] += data[at];
  return total;
}

/** The stars of the `middle` and of patches round it, in the frame's own pixels. */
function overFrame(image: RawImage, middle: Region, field: StarField): Parameters<typeof starBlur>[1] {
  const placed = (stars: Star[], { left, top }: Region) =>
    stars.map((star) => ({ ...star, x: star.x + left, y: star.y + top }));
  const sources = placed(field.sources, middle);
  const seeds = sources.filter((_, i) => field.stars.includes(field.sources[i]));
  const [lefts, tops] = [image.width, image.height].map((length) =>
    evenOffsets(
      Math.min(PATCHES.count, Math.floor(length / PATCHES.side)),
      Math.max(0, length - PATCHES.side),
    ),
  );
  const patches = tops.flatMap((top) =>
    lefts.map((left) => ({ ...middleRegion(image, PATCHES.side), left, top })),
  );
  for (const patch of patches) {
    const { width, height } = intersect(patch, middle);
    if (width === patch.width && height === patch.height) continue;
    const found = placed(findSources(lightIn(image, patch), field.binning, PATCHES.sources), patch);
    sources.push(...found.filter(({ x, y }) => !overlap(middle, { left: x, top: y, width: 1, height: 1 })));
  }
  return { seeds, stars: followStars(image, seeds, sources), sources };
}

/** The search that finds most stars, if it proves a star field or stars were asked for. */
function starField(picture: Volume, isFrame: boolean, isAsked: boolean): StarField | undefined {
  let best: StarField | undefined;
  // What may be a photograph is not searched for faint stars: it would cost every such picture time.
  for (const binning of isAsked || isFrame ? BINNINGS : [1]) {
    const field = findStars(picture, binning);
    if (field && field.worth > (best?.worth ?? 0)) best = field;
    if (best && best.worth >= AMPLE_STARS) break;
  }
  return best && (isAsked || isStarField(picture, best, isFrame)) ? best : undefined;
}

function passesGlance(middle: Volume): boolean {
  const { data } = middle;
  const probes = scatteredPlaces(data.length, SKY.probes).map((at) => data[at]);
  const [sky, glow] = [0.5, SKY.share].map((share) => quantile(probes, share));
  const least = sky + SKY.peak * (glow - sky);
  if (!data.some((light) => light > least)) return false;
  const { stars = [], sources = [] } = findStars(middle, 1, GLANCE.sources) ?? {};
  return stars.length >= Math.max(GLANCE.stars, GLANCE.share * sources.length);
}

function isStarField(picture: Volume, field: StarField, isFrame: boolean): boolean {
  const { stars: seeds, sources, worth } = field;
  const proof = isFrame ? PROOF.frame : PROOF.other;
  const stars = followStars(picture, seeds, sources);
  const heights = stars.map(({ height }) => height);
  const isVaried = isFrame || Math.max(...heights) > LEAST_RANGE * median(heights);
  return worth >= proof.stars && stars.length >= proof.share * sources.length && isVaried;
}
