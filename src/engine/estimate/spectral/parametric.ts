import { diskPsf, motionPsf } from "../../psf/models.js";
import type { Blur } from "../../psf/psf.js";
import { parseModel } from "../../psf/spec.js";
import { chanceRipples } from "./evidence.js";
import { type Ellipse, ellipseOf, fitDisk, fitMotion } from "./families.js";
import { ripplesOf } from "./ripples.js";
import { VARIANCE } from "./tables.js";
import type { View } from "./view.js";

export type ShapeFamily = "disk" | "motion";

/** A Gaussian blur in the picture's pixels. `major` and `minor` are sigmas, equal when it is round. */
export interface Gaussian extends Ellipse {
  view: View;
}

export interface Shape {
  family: ShapeFamily;
  /** The radius or the length, in the picture's pixels. */
  size: number;
  degrees: number;
}

/** A disc or a straight motion that a view bears out. */
interface ShapeEvidence extends Shape {
  /** How much better than a Gaussian it fits. */
  gain: number;
  /** The share of the view's shared ripples that it removes. */
  explained: number;
}

/** A disc's diameter and a motion's length, over the sigma of the Gaussian with the same spread. */
const WIDTH_IN_SIGMAS = { disk: 4, motion: Math.sqrt(12) };

/** A reduced view measures a Gaussian only if it is this many samples wide there. */
const RESOLVED_SIGMA = 0.95;
/** The finer of two views is the more exact, unless its sigma is this much smaller: then it has fitted coloured noise. */
const AGREEMENT = 0.85;
/** The variance, in samples², that a sharp picture shows in a view. */
const OWN_VARIANCE = 0.1;
/** An ellipse whose axes are closer than this is taken as round: scenes alone differ that much by direction. */
export const ROUND_ENOUGH = 0.85;
/** Of a patch's side. A wider Gaussian leaves under ten rings of bins. */
const WIDEST_SIGMA_SHARE = 0.05;
/** The least power of an unblurred scene, amid the spectrum, over that of the noise. */
const FAINTEST_SCENE = 3;
const SMALLEST_SIGMA = 0.3;

/** No shape is searched for under ripples fainter than this share of what chance can give. */
const FAINTEST_RIPPLES = 0.45;
/** A shape must lower the Gaussian's cost by this much, and by this share, and remove this share of its ripples. */
const BY_COST = { gain: 0.006, gainShare: 0.15, explained: 0.3 };
/** Or it must remove most of some plain ripples: JPEG fills a shape's zeros, which spoils its cost but not their places. */
const BY_RIPPLES = { explained: 0.6, removed: 0.03 };
/** A shape that gains this much, and removes this share of the ripples, ends the search. */
const DECISIVE_GAIN = 0.08;
const DECISIVE_EXPLAINED = 0.88;
/** No shake and no sharp scene was seen to fit a straight motion this well. What is left may be the pitch of print. */
const PLAIN_MOTION = { gain: 0.13, explained: 0.68 };
/** Near the widest blur that a view resolves, any steep spectrum fits. The next view sees such a blur properly. */
const USABLE_WIDTH = 0.93;
/** Two views have found the same shape when its sizes differ by less than this share. */
const SAME_SIZE = 0.05;

function gaussianIn(view: View): Gaussian {
  const sigma = (variance: number) =>
    Math.max(SMALLEST_SIGMA, view.reduction * Math.sqrt(Math.max(0, variance - OWN_VARIANCE)));
  const ellipse = ellipseOf(view.elliptical);
  const [major, minor] = [sigma(ellipse.major), sigma(ellipse.minor)];
  if (minor < ROUND_ENOUGH * major) return { major, minor, degrees: ellipse.degrees, view };
  const round = sigma(view.round.shared[VARIANCE]);
  return { major: round, minor: round, degrees: 0, view };
}

/** False when the view holds only noise, or so few frequencies that any smooth shading would fit. */
export function isMeasured({ minor, view }: Gaussian): boolean {
  const { levels, shared } = view.round;
  const white = shared[shared.length - 2];
  if (Math.exp(levels.reduce((sum, level) => sum + level) / levels.length) < FAINTEST_SCENE * white)
    return false;
  return minor <= WIDEST_SIGMA_SHARE * view.whittle.spectrum.fft.width * view.reduction;
}

export function bestGaussian(views: Iterable<View>): Gaussian {
  const resolved = Array.from(views, gaussianIn).filter(
    ({ minor, view }) => view.reduction === 1 || minor >= RESOLVED_SIGMA * view.reduction,
  );
  const coarsest = resolved[resolved.length - 1];
  return resolved.find((finer) => finer.minor >= AGREEMENT * coarsest.minor && isMeasured(finer)) ?? coarsest;
}

function evidenceIn(view: View, family: ShapeFamily): ShapeEvidence | null {
  const { whittle, elliptical, ripples, reduction } = view;
  if (ripples.shared < FAINTEST_RIPPLES * chanceRipples(view)) return null;
  const shape = family === "disk" ? fitDisk(whittle) : fitMotion(whittle, elliptical, ripples);
  const [size, degrees = 0] = shape.values;
  const width = family === "disk" ? 2 * size : size;
  const variance = (width / WIDTH_IN_SIGMAS[family]) ** 2;
  const gain = elliptical.cost - shape.fit.cost;
  if (gain < 0) return null;
  // With more softness left over than the shape itself has, the blur is a Gaussian.
  if (width > USABLE_WIDTH * whittle.widestBlur || shape.fit.shared[VARIANCE] > variance / 2) return null;
  const psf = family === "disk" ? diskPsf(size) : motionPsf(size, degrees);
  const unexplained = ripplesOf(whittle, psf, shape.fit).shared;
  const explained = 1 - unexplained / ripples.shared;
  const fitsBetter =
    gain > Math.max(BY_COST.gain, BY_COST.gainShare * elliptical.cost) && explained > BY_COST.explained;
  const ripplesMatch = explained > BY_RIPPLES.explained && ripples.shared - unexplained > BY_RIPPLES.removed;
  return fitsBetter || ripplesMatch ? { family, size: size * reduction, degrees, gain, explained } : null;
}

function* shapesIn(views: Iterable<View>, families: ShapeFamily[]): Generator<ShapeEvidence> {
  for (const view of views) {
    for (const family of families) {
      const shape = evidenceIn(view, family);
      if (shape) yield shape;
    }
  }
}

/** The shape with the strongest evidence, as the finest view that finds it measures it. */
export function bestShape(
  views: Iterable<View>,
  families: ShapeFamily[],
): (Shape & { isPlainMotion: boolean }) | null {
  const found: ShapeEvidence[] = [];
  for (const shape of shapesIn(views, families)) {
    found.push(shape);
    if (shape.gain > DECISIVE_GAIN && shape.explained > DECISIVE_EXPLAINED) break;
  }
  if (found.length === 0) return null;
  const strongest = found.reduce((best, shape) => (shape.gain > best.gain ? shape : best));
  const isSame = ({ family, size }: ShapeEvidence) =>
    family === strongest.family && Math.abs(size / strongest.size - 1) < SAME_SIZE;
  const isPlainMotion =
    strongest.family === "motion" &&
    strongest.gain > PLAIN_MOTION.gain &&
    strongest.explained > PLAIN_MOTION.explained;
  return { ...(found.find(isSame) ?? strongest), isPlainMotion };
}

const rounded = (value: number, decimals: number) => Number(value.toFixed(decimals));
const direction = (degrees: number, decimals: number) => rounded((degrees + 360) % 180, decimals) % 180;

// The PSFs are built from the descriptions, so that typing one gives the same result.

export function gaussianBlur({ major, minor, degrees }: Ellipse): Blur {
  const axes = major === minor ? "" : `,${rounded(minor, 2)},${direction(degrees, 0)}`;
  return parseModel(`gaussian:${rounded(major, 2)}${axes}`);
}

export function shapeBlur({ family, size, degrees }: Shape): Blur {
  return parseModel(
    family === "disk" ? `disk:${rounded(size, 2)}` : `motion:${rounded(size, 1)},${direction(degrees, 1)}`,
  );
}
