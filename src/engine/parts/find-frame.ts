// The edges of a photograph that lies on something plain: a print's border, a scanner's lid, or a screen.
// They are straight, plain on the outside, and sharper than the photograph's own edges.
import { type Border, isInside, type Point, spanInside } from "../analysis/borders.js";
import { islandsOf } from "../analysis/islands.js";
import { Lattice } from "../analysis/lattice.js";
import type { Luminance, LuminancePlane } from "../analysis/luminance.js";
import { boundsOf, intersect } from "../region.js";
import { evenOffsets, median, quantile, robustSigma } from "../statistics.js";
import { fitLine, type StraightEdge, straightEdges } from "./straight-edges.js";

/** Edges are sought in a copy with about this long a side. */
const OVERVIEW_SIDE = 400;
const LEAST_SIDE = 48;
/** A picture's own edge is plain if this share of it is within so much of one level, from 0 to 1, inside any scanner's line. */
const PLAIN = { share: 0.6, tolerance: 0.04, depth: 4 };
/** Each line is crossed at this many places, at full size. */
const PROBES = 40;
/** An edge is abrupt if its sigma is under this share of the blur's. */
const ABRUPT = 0.62;
/**
 * The photograph's own edges are read on so many rows and columns: the steepest few of the steps that are this high.
 * All but this share of those may be marks that run along the line.
 */
const OWN = { lines: 24, steepest: 24, height: 0.1, share: 0.25 };
/** Dust and scratches are up to this many pixels wide. */
const MARK_WIDTH = 5;
/** A step keeps this share of its height further out, where a scratch or a line of print falls back. */
const LASTING = 0.6;
/** The sigma of a step from one pixel to the next, and a little more. */
const DRAWN_SIGMA = 0.47;
/** A scanner's lens mixes paper into the photograph for this many sigmas. */
const MARGIN_SIGMAS = 2;
/** The sides of a frame differ by at most this factor in sigma, and these radians from square, as a phone's copy may. */
const ALIKE = { sigmas: 2, skew: 0.15 };
/** Two sides make a corner if the cosine between them is under this. */
const SQUARE = 0.06;

export interface PrintFrame {
  borders: Border[];
  /** That of its sharpest side. */
  sigma: number;
  /** A program drew it, as in a screenshot. */
  isDrawn: boolean;
}

interface FrameSide extends Border {
  isDrawn: boolean;
  sigma: number;
  /** The level outside it. */
  ground: number;
}

/** The levels of those of the picture's four edges that are plain. */
function plainEdgesOf(luminance: Luminance): number[] {
  const { width, height } = luminance;
  const rows = [PLAIN.depth, height - PLAIN.depth - 2].map((top) => ({ left: 0, top, width, height: 2 }));
  const columns = [PLAIN.depth, width - PLAIN.depth - 2].map((left) => ({ left, top: 0, width: 2, height }));
  return [...rows, ...columns].flatMap((strip) => {
    const { data } = luminance.read(strip, 2);
    const level = median(data);
    return data.filter((value) => Math.abs(value - level) < PLAIN.tolerance).length >
      PLAIN.share * data.length
      ? level
      : [];
  });
}

/** The middle of the largest thing that is neither ground, nor a flat fill, nor as thin as print. */
function middleOfPhotograph({ width, height, data }: LuminancePlane, grounds: number[]): Point | undefined {
  const lattice = Lattice.withPitch({ width, height }, 4);
  const solid = Uint8Array.from({ length: lattice.length }, (_, node) => {
    const [x, y] = lattice.placeOf(node).map(Math.round);
    if (x < 2 || y < 2 || x >= width - 2 || y >= height - 2) return 0;
    const at = y * width + x;
    const values = [0, -2, 2, -2 * width, 2 * width].map((step) => data[at + step]);
    const isOwn = (value: number) => grounds.every((ground) => Math.abs(value - ground) > PLAIN.tolerance);
    return Number(values.every(isOwn) && new Set(values).size > 2);
  });
  const [largest] = islandsOf(solid, lattice.columns).sort((a, b) => b.length - a.length);
  const places = largest?.map((node) => lattice.placeOf(node));
  return places && ([0, 1].map((axis) => median(places.map((place) => place[axis]))) as Point);
}

/** The step across some levels: its height, which is 0 unless it lasts, and its sigma and place in samples. */
function stepIn(levels: ArrayLike<number>): { height: number; sigma: number; place: number } {
  const step = levels[levels.length - 1] - levels[0];
  const slopeAt = (at: number) => Math.max(0, (levels[at + 1] - levels[at]) * Math.sign(step) || 0);
  let [steepest, least, most] = [0, Infinity, -Infinity];
  for (let at = 0; at < levels.length; at++) {
    if (slopeAt(at) > slopeAt(steepest)) steepest = at;
    least = Math.min(least, levels[at]);
    most = Math.max(most, levels[at]);
  }
  const [before, peak, after] = [slopeAt(steepest - 1), slopeAt(steepest), slopeAt(steepest + 1)];
  return {
    height: Math.abs(step) > LASTING * (most - least) ? Math.abs(step) : 0,
    sigma: Math.abs(step) / (Math.sqrt(2 * Math.PI) * peak),
    place: steepest + 0.5 + (after - before) / (before + peak + after),
  };
}

/** Crosses a line at `place`: where its step lies, how wide that is, and the level beyond. */
function probe(luminance: Luminance, [x, y]: Point, { across, down }: StraightEdge, reach: number) {
  // Whole pixels along the nearer axis, since interpolating would widen the step.
  const [dx, dy] = Math.abs(across) > Math.abs(down) ? [1, 0] : [0, 1];
  const [left, top] = [Math.round(x) - dx * reach, Math.round(y) - dy * reach];
  const run = intersect(
    { left, top, width: 1 + 2 * dx * reach, height: 1 + 2 * dy * reach },
    boundsOf(luminance),
  );
  const { data } = luminance.read(run);
  const step = stepIn(data);
  const outward = dx * across + dy * down;
  return {
    place: [run.left + dx * step.place, run.top + dy * step.place] as Point,
    sigma: step.height > PLAIN.tolerance ? step.sigma * Math.abs(outward) : Infinity,
    ground: data[outward > 0 ? data.length - 1 : 0],
  };
}

/** The line at full size, if it is a step with one level outside it. */
function sideAlong(luminance: Luminance, line: StraightEdge, scale: number, reach: number): FrameSide[] {
  const probes = evenOffsets(Math.min(PROBES, line.points.length), line.points.length - 1).map((i) =>
    probe(luminance, line.points[i].map((place) => (place + 0.5) * scale - 0.5) as Point, line, reach),
  );
  const sigma = median(probes.map((own) => own.sigma));
  const ground = median(probes.map((own) => own.ground));
  const unevenness = robustSigma(
    probes.map((own) => own.ground),
    ground,
  );
  if (sigma === Infinity || unevenness > PLAIN.tolerance) return [];
  const places = probes.filter((own) => own.sigma <= 1.5 * sigma).map(({ place }) => place);
  const offsetsFrom = ({ across, down, limit }: Border) =>
    places.map(([x, y]) => across * x + down * y - limit);
  const rough = fitLine(places, line);
  const scatter = robustSigma(offsetsFrom(rough));
  const fitted = fitLine(
    places.filter((_, i) => Math.abs(offsetsFrom(rough)[i]) <= 2 * scatter + 0.1),
    line,
  );
  const upright = { across: Math.round(fitted.across), down: Math.round(fitted.down), limit: 0 };
  const limit = median(offsetsFrom(upright));
  const isUpright = upright.across * upright.down === 0 && robustSigma(offsetsFrom(upright), limit) < 0.1;
  if (isUpright && sigma < DRAWN_SIGMA && unevenness < PLAIN.tolerance / 10)
    return [{ ...upright, limit, isDrawn: true, sigma, ground }];
  return [
    { ...fitted, limit: fitted.limit - MARGIN_SIGMAS * sigma - scatter, isDrawn: false, sigma, ground },
  ];
}

/** One scanner made all the sides of one rectangle, so an edge that is softer or askew is the scene's. */
function alike(sides: FrameSide[]): FrameSide[] {
  const [first] = sides.toSorted((a, b) => a.sigma - b.sigma);
  return sides.filter(({ across, down, sigma }) => {
    const [cosine, sine] = [
      across * first.across + down * first.down,
      across * first.down - down * first.across,
    ];
    return sigma < ALIKE.sigmas * first.sigma && Math.abs(cosine * sine) < ALIKE.skew;
  });
}

/** One straight edge may be a horizon that the camera moved along. */
function belongTogether(a: FrameSide, b: FrameSide): boolean {
  const cosine = a.across * b.across + a.down * b.down;
  if (a.isDrawn && b.isDrawn) return cosine < 0.5;
  return Math.abs(cosine) < SQUARE && Math.abs(a.ground - b.ground) < 2 * PLAIN.tolerance;
}

/** A scene's own frames have things round them, and paper has at most a caption. */
function isPlainOutside({ width, height, data }: LuminancePlane, borders: Border[], scale: number): boolean {
  let [plain, all] = [0, 0];
  for (let y = 1; y < height; y++) {
    const [start, end] = spanInside(borders, y * scale, 0, width * scale);
    for (let x = 1, at = y * width + 1; x < width; x++, at++) {
      if (x * scale >= start && x * scale < end) continue;
      all++;
      if (Math.abs(data[at] - data[at - 1]) + Math.abs(data[at] - data[at - width]) < PLAIN.tolerance)
        plain++;
    }
  }
  return plain > PLAIN.share * all;
}

/** A running median, which leaves a step as it is. */
function withoutMarks(levels: Float32Array, from: number, length: number): number[] {
  return Array.from({ length }, (_, i) =>
    median(levels.subarray(Math.max(0, from + i - MARK_WIDTH), from + i + MARK_WIDTH + 1)),
  );
}

/** The sigma of the steepest edges inside the borders, along the axis where they are softer. A knotted shake leaves them steep. */
function ownSigma(luminance: Luminance, borders: Border[], reach: number): number {
  const { width, height } = luminance;
  const sigmas = [1, 0].map((dx) => {
    const steps = evenOffsets(OWN.lines, (dx ? height : width) - 1).flatMap((line) => {
      const strip = dx ? { left: 0, top: line, width, height: 1 } : { left: line, top: 0, width: 1, height };
      const { data } = luminance.read(strip);
      return evenOffsets(Math.floor(data.length / reach) - 1, data.length - 2 * reach - 1)
        .filter((from) => Math.abs(data[from + 2 * reach] - data[from]) > OWN.height)
        .filter((from) => isInside(borders, dx ? from + reach : line, dx ? line : from + reach, reach))
        .map((from) => stepIn(withoutMarks(data, from, 2 * reach + 1)))
        .filter((step) => step.height > 0);
    });
    const steepest = steps.sort((a, b) => b.height / b.sigma - a.height / a.sigma).slice(0, OWN.steepest);
    return (
      quantile(
        steepest.map(({ sigma }) => sigma),
        1 - OWN.share,
      ) || Infinity
    );
  });
  return Math.max(...sigmas);
}

const makeFrame = (sides: FrameSide[]): boolean =>
  sides.some((side) => sides.some((other) => belongTogether(side, other)));

function frameOf(luminance: Luminance): PrintFrame | undefined {
  const { width, height } = luminance;
  const scale = Math.ceil(Math.max(width, height) / OVERVIEW_SIDE);
  const grounds = Math.min(width, height) / scale < LEAST_SIDE ? [] : plainEdgesOf(luminance);
  if (grounds.length < 2) return undefined;
  const overview = luminance.read(boundsOf(luminance), scale);
  const middle = middleOfPhotograph(overview, grounds);
  const lines = middle ? straightEdges(overview, middle) : [];
  const reach = 2 * scale + 4;
  const found = alike(lines.flatMap((line) => sideAlong(luminance, line, scale, reach)));
  if (!makeFrame(found)) return undefined;
  const widest = ABRUPT * ownSigma(luminance, found, reach);
  const sides = found.filter(({ isDrawn, sigma }) => isDrawn || sigma < widest);
  if (!makeFrame(sides)) return undefined;
  const borders = sides.map(({ across, down, limit }) => ({ across, down, limit }));
  const isDrawn = sides.every((side) => side.isDrawn);
  const sigma = Math.min(...sides.map((side) => side.sigma));
  return isDrawn || isPlainOutside(overview, borders, scale) ? { borders, isDrawn, sigma } : undefined;
}

const frames = new WeakMap<Luminance, PrintFrame | undefined>();

/** It must be sharper than a blur of this `spread` would have left it. */
export function findFrame(luminance: Luminance, spread = Infinity): PrintFrame | undefined {
  const widest = (ABRUPT * spread) / Math.SQRT2;
  if (widest < DRAWN_SIGMA) return undefined;
  if (!frames.has(luminance)) frames.set(luminance, frameOf(luminance));
  const frame = frames.get(luminance);
  return frame && frame.sigma < widest ? frame : undefined;
}
