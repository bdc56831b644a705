// Dust, scratches and captions lie over a photograph, and are far sharper than anything in it.

import { nodesOf } from "../analysis/lattice.js";
import type { LuminancePlane } from "../analysis/luminance.js";
import type { Subject } from "../analysis/subject.js";
import { FOREIGN } from "../gaps/gaps.js";
import { colourChannels, fullScale, type RawImage } from "../image.js";
import { boundsOf } from "../region.js";
import { quantile, scatteredPlaces } from "../statistics.js";

/** The picture is read at the size where its blur has at least this spread. */
const READ_SPREAD = 2.5;
/** Without paper it keeps this diagonal, or what is merely nearer the focus would pass for a mark. */
const LEAST_DIAGONAL = 1200;
/** Under this spread, the scene's own lines are as thin as a scratch. */
const LEAST_SPREAD = 1.7;
/**
 * A mark bends more than `usual` times what nine tenths of the picture do, more than `edge` over the square of the
 * spread, as a blurred edge may, more than `least`, and by a share of its own height. Levels run from 0 to 1.
 */
const BEND = { usual: 4, edge: 0.55, least: 0.04, ofHeight: 0.45 };
/** A mark goes on as far as it bends this share of that. */
const FAINT_SHARE = 0.5;
const PROBES = 20_000;
/** Beside a thin line the ground is level, to this share of its height. Between blurred letters it is not. */
const THIN_SLACK = 0.2;
/** If more of the picture than this is sharp, so is the scene. */
const MOST_COVER = 0.08;
/**
 * The sharp samples are a thing's in the scene if this share of them is solid, or this share outlines. An outline's
 * step is this share of all the variation across it.
 */
const THING = { solid: 0.12, outlines: 0.07, stepShare: 0.62 };
/** A mark ends within this many samples. */
const WIDEST = 6;
/**
 * With no paper round it, a picture has marks only if so many, and this share, of its bends of this height are thin.
 * In grain, print and sharp things a hundredth are, and among marks a tenth.
 */
const PROOF = { crests: 3, share: 0.04, height: 0.1 };
/** That is read on up to so many rows and columns, at least this far apart, which spares most pictures the search. */
const GLANCE = { lines: 120, pitch: 12 };

/** Whether the sample stands `height` above or below a ground that starts two steps away. No round blur leaves that. */
function isThin(data: ArrayLike<number>, at: number, step: number, height: number): boolean {
  const [first, last] = [data[at - WIDEST * step], data[at + WIDEST * step]];
  const rise = Math.abs(data[at] - (first + last) / 2);
  if (!(rise >= height)) return false;
  for (let far = 1 - WIDEST; far < WIDEST; far++) {
    const ground = first + ((far + WIDEST) * (last - first)) / (2 * WIDEST);
    if (Math.abs(far) > 1 && !(Math.abs(data[at + far * step] - ground) < THIN_SLACK * rise)) return false;
  }
  return true;
}

function showsThinLines({ data, width, height, channels }: RawImage, scale: number): boolean {
  const [least, green] = [PROOF.height * fullScale(data), colourChannels({ channels }) >> 1];
  const pitch = Math.max(GLANCE.pitch, Math.ceil(Math.max(width, height) / GLANCE.lines));
  const rim = WIDEST * scale;
  let [bends, crests] = [0, 0];
  for (let y = rim; y < height - rim; y++) {
    const isRead = y % pitch === 0;
    for (let x = rim; x < width - rim; x += isRead ? 1 : pitch) {
      const at = (y * width + x) * channels + green;
      const step = scale * channels * (isRead ? 1 : width);
      if (!(Math.abs(2 * data[at] - data[at - step] - data[at + step]) > least)) continue;
      bends++;
      if (isThin(data, at, step, least)) crests++;
    }
  }
  return crests >= Math.max(PROOF.crests, PROOF.share * bends);
}

/** For each sample, its greatest bend over the limit for that direction. A motion leaves one direction sharp. */
function bendsOf({ width, height, data }: LuminancePlane, spread: number): Float32Array {
  const bends = new Float32Array(data.length);
  for (const step of [1, width, width + 1, width - 1]) {
    const bendAt = (at: number) => Math.abs(2 * data[at] - data[at - step] - data[at + step]);
    const usual = quantile(scatteredPlaces(data.length, PROBES).map(bendAt).filter(Number.isFinite), 0.9);
    const squaredLength = step === 1 || step === width ? 1 : 2;
    const limit = Math.max(BEND.usual * usual, (squaredLength * BEND.edge) / spread ** 2, BEND.least);
    for (let y = 1; y < height - 1; y++) {
      for (let at = y * width + 1, end = at + width - 2; at < end; at++) {
        const bend = bendAt(at) / limit;
        if (bend > bends[at]) bends[at] = bend;
      }
    }
  }
  return bends;
}

const neighboursIn = (width: number) => [-width - 1, -width, 1 - width, -1, 1, width - 1, width, width + 1];

/** A blurred edge of great contrast bends much too, but little for its height. */
function isAbrupt({ data, width }: LuminancePlane, at: number): boolean {
  return neighboursIn(width).some((step) => {
    const bend = Math.abs(2 * data[at] - data[at - step] - data[at + step]);
    let least = data[at];
    let most = least;
    for (let other = at - 3 * step, far = -3; far <= 3; far++, other += step) {
      least = Math.min(least, data[other]);
      most = Math.max(most, data[other]);
    }
    return bend > Math.max(BEND.least, BEND.ofHeight * (most - least));
  });
}

/** Canny's hysteresis, which uses up `bends`. The plane's rim has no bend, so no neighbour lies outside it. */
function sharpSamplesOf(bends: Float32Array, plane: LuminancePlane): number[] {
  const sharp: number[] = [];
  const steps = neighboursIn(plane.width);
  const take = (at: number) => {
    sharp.push(at);
    bends[at] = 0;
  };
  for (let at = 0; at < bends.length; at++) if (bends[at] > 1 && isAbrupt(plane, at)) take(at);
  for (const at of sharp) for (const step of steps) if (bends[at + step] > FAINT_SHARE) take(at + step);
  return sharp;
}

/** Across a thing's outline the level steps once. Across a mark it comes back. */
function isOutline({ data, width }: LuminancePlane, at: number): boolean {
  const bendAlong = (step: number) => Math.abs(2 * data[at] - data[at - step] - data[at + step]);
  const step = bendAlong(1) > bendAlong(width) ? 1 : width;
  let variation = 0;
  for (let far = -WIDEST; far < WIDEST; far++)
    variation += Math.abs(data[at + (far + 1) * step] - data[at + far * step]);
  return Math.abs(data[at + 2 * step] - data[at - 2 * step]) > THING.stepShare * variation;
}

const shareOf = (samples: number[], is: (at: number) => boolean): number =>
  samples.filter(is).length / samples.length;

export interface Marking {
  /** It has paper round it. Otherwise some of the marks must be thin. */
  isPrint?: boolean;
  /** Whatever is sharp counts, even if it looks like a thing in the scene. */
  takesThings?: boolean;
  /** Outlines prove no thing, since those along a shake stay sharp. */
  isShaken?: boolean;
}

/** `FOREIGN` for each pixel of a mark, on a photograph whose blur has this `spread`. Undefined if there are none. */
export function findMarks(
  { image, luminance }: Subject,
  spread: number,
  { isPrint, takesThings, isShaken }: Marking,
): Uint8Array | undefined {
  const coarsest = isPrint ? Infinity : Math.hypot(image.width, image.height) / LEAST_DIAGONAL;
  const scale = Math.max(1, Math.floor(Math.min(coarsest, spread / READ_SPREAD)));
  if (spread < LEAST_SPREAD || !(isPrint || showsThinLines(image, scale))) return undefined;
  const plane = luminance.read(boundsOf(image), scale, Number.NaN);
  const { width, data } = plane;
  const sharp = sharpSamplesOf(bendsOf(plane, spread / scale), plane);
  if (sharp.length === 0 || sharp.length > MOST_COVER * data.length) return undefined;
  const marked = new Uint8Array(data.length);
  for (const at of sharp) for (const line of [at - width, at, at + width]) marked.fill(1, line - 1, line + 2);
  const steps = neighboursIn(width);
  const solid = shareOf(sharp, (at) =>
    steps.every((step) => marked[at + WIDEST * step] && marked[at + (WIDEST / 2) * step]),
  );
  const outlines = isShaken ? 0 : shareOf(sharp, (at) => isOutline(plane, at));
  if (!takesThings && (solid > THING.solid || outlines > THING.outlines)) return undefined;
  const holes = new Uint8Array(image.width * image.height);
  for (const at of nodesOf(marked)) {
    const [left, top] = [(at % width) * scale, Math.floor(at / width) * scale];
    for (let y = top; y < top + scale; y++)
      holes.fill(FOREIGN, y * image.width + left, y * image.width + left + scale);
  }
  return holes;
}
