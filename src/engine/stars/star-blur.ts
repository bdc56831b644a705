// From a frame's stars to its blur: a PSF for each colour, and for each part of the frame where they differ.

import { type Read, sampler } from "../gaps/gaps.js";
import { colourChannels, type RawImage, type Size } from "../image.js";
import { fieldBlur, gridField } from "../psf/field.js";
import type { Blur, Psf } from "../psf/psf.js";
import { sum } from "../statistics.js";
import { type Position, shapesOver } from "./aberrations.js";
import {
  axesOf,
  CLEAR_STAR,
  difference,
  FWHM_PER_SIGMA,
  type Moments,
  medianShape,
  type Star,
  shapeOf,
  squaredDistance,
} from "./find-stars.js";
import { meanStar, stampsOf } from "./star-psf.js";

/** A star is isolated if nothing of this share of its height lies within so many sigmas. */
const NEIGHBOUR = { share: 0.1, sigmas: 6 };
const MOST_STARS = 60;
/** Past this peak signal-to-noise ratio a star counts no more: its own faults outweigh the noise, or its distance does. */
const AMPLE_SIGNAL = { frame: 200, node: 60 };
/** The PSF at a place is the mean of so many stars round it, the nearest counting most. */
const NEAREST = 10;
/** That mean is stretched to the shape that the place should have, unless an axis would change by more than this factor. */
const MOST_STRETCH = 1.6;
/** The PSF varies if there are this many clear stars, and somewhere their shape differs by this share from the usual one. */
const VARYING = { stars: 24, difference: 0.2 };
/** Nodes each way. Each has at least so many stars to itself. */
const NODES = { least: 3, most: 5, stars: 5 };

const distance = (a: Position, b: Position) => Math.hypot(a.x - b.x, a.y - b.y);

function isolated(stars: Star[], sources: Star[]): Star[] {
  const crowds = (other: Star, star: Star) =>
    other !== star &&
    other.height > NEIGHBOUR.share * star.height &&
    squaredDistance(star, other.x - star.x, other.y - star.y) < NEIGHBOUR.sigmas ** 2;
  return stars.filter((star) => !sources.some((other) => crowds(other, star)));
}

/** The stars that make one PSF. */
interface PsfNode {
  shape: Moments;
  /** That of the members' mean, where it differs. */
  measured?: Moments;
  members: { star: Star; weight: number }[];
}

const weightOf = ({ signal }: Star, ample: number) => Math.min(ample, signal) ** 2;

/** Row by row, from corner to corner. Undefined if one PSF will do. */
function nodesOver({ width, height }: Size, stars: Star[]): PsfNode[] | undefined {
  if (stars.length < VARYING.stars) return undefined;
  const afforded = Math.floor(Math.sqrt(stars.length / NODES.stars));
  const count = Math.max(NODES.least, Math.min(NODES.most, afforded));
  const shapeAt = shapesOver({ width, height }, stars);
  const nodes = Array.from({ length: count * count }, (_, i) => {
    const [column, row] = [i % count, Math.floor(i / count)];
    const place = { x: (column * width) / (count - 1), y: (row * height) / (count - 1) };
    const own = stars.toSorted((a, b) => distance(a, place) - distance(b, place)).slice(0, NEAREST + 1);
    const reach = distance(own.pop() as Star, place);
    const members = own.map((star) => ({
      star,
      weight: weightOf(star, AMPLE_SIGNAL.node) * (1 - (distance(star, place) / reach) ** 3) ** 3,
    }));
    const meanOf = (value: (star: Star) => number) =>
      sum(members.map(({ star, weight }) => weight * value(star))) / sum(members.map(({ weight }) => weight));
    const measured = shapeOf((key) => meanOf((star) => star[key]));
    // At the frame's edge the members all lie further in, where the aberrations are weaker.
    const shape = shapeOf((key) => shapeAt(place)[key] + meanOf((star) => star[key] - shapeAt(star)[key]));
    const stretches = axesOf(shape).map((sigma, axis) => sigma / axesOf(measured)[axis]);
    const isNear = stretches.every((stretch) => Math.max(stretch, 1 / stretch) < MOST_STRETCH);
    return { shape: isNear ? shape : measured, measured, members };
  });
  const usual = medianShape(stars);
  return nodes.some(({ shape }) => difference(shape, usual) > VARYING.difference) ? nodes : undefined;
}

function sizeText(shape: Moments): string {
  const [major, minor] = axesOf(shape).map((sigma) => (FWHM_PER_SIGMA * sigma).toFixed(1));
  return major === minor ? major : `${major}×${minor}`;
}

/**
 * The `seeds` share one shape, and the `stars` take in those that the optics have changed. They come brightest
 * first, and are among the `sources`. Undefined if none is isolated.
 */
export function starBlur(
  image: RawImage,
  { seeds, stars, sources }: Record<"seeds" | "stars" | "sources", Star[]>,
): { blur: Blur; count: number } | undefined {
  const chosen = isolated(seeds, sources).slice(0, MOST_STARS);
  if (chosen.length === 0) return undefined;
  const clear = isolated(stars, sources).filter(({ clarity }) => clarity >= CLEAR_STAR);
  const varying = nodesOver(image, clear);
  const members = chosen.map((star) => ({ star, weight: weightOf(star, AMPLE_SIGNAL.frame) }));
  const nodes: PsfNode[] = varying ?? [{ shape: medianShape(seeds), members }];
  const used = [...new Set(nodes.flatMap((node) => node.members.map(({ star }) => star)))];
  const shapes = nodes.map(({ shape }) => shape).sort((a, b) => a.xx + a.yy - b.xx - b.yy);
  const widest = shapes[shapes.length - 1];
  const spread = (widest.xx + widest.yy) / 2;
  const description = `stars ${sizeText(shapes[0])}${varying ? ` to ${sizeText(widest)}` : ""}`;

  function blurIn(read: Read): Blur | undefined {
    const stamps = stampsOf(read, used, varying ? { xx: spread, xy: 0, yy: spread } : widest);
    const psfs = nodes.map((node) => {
      const own = node.members.map(({ star, weight }) => ({ stamp: stamps[used.indexOf(star)], weight }));
      return meanStar(node.shape, own, node.measured);
    });
    if (!psfs.every((psf): psf is Psf => psf !== undefined)) return undefined;
    const side = Math.sqrt(psfs.length);
    return varying ? fieldBlur(description, gridField(side, side, psfs)) : { description, psf: psfs[0] };
  }

  const readers = Array.from({ length: colourChannels(image) }, (_, colour) => sampler(image, colour));
  const [red, green, blue] = readers;
  const blur = blurIn(readers.length > 1 ? (x, y) => red(x, y) + green(x, y) + blue(x, y) : red);
  if (!blur) return undefined;
  // Each is about the same centres, so colours that the optics have shifted are brought together too.
  const colours = readers.length > 1 && readers.map((read) => blurIn(read) ?? blur);
  return { blur: colours ? { ...blur, colours } : blur, count: used.length };
}
