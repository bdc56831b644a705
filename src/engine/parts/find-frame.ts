// The edges of a photograph that lies on something plain: a print's border, a scanner's lid, or a screen.
// They are straight, plain on the outside, and sharper than the photograph's blur allows.
import { type Border, spanInside } from "../analysis/borders.js";
import type { Luminance, LuminancePlane } from "../analysis/luminance.js";
import { boundsOf, intersect } from "../region.js";
import { evenOffsets, median, robustSigma } from "../statistics.js";
import { Lattice } from "./lattice.js";
import { fitLine, type Line, type Point, straightEdges } from "./straight-edges.js";

/** Edges are sought in a copy with about this long a side. */
const OVERVIEW_SIDE = 400;
const LEAST_SIDE = 48;
/** A picture's own edge is plain if this share of it is within so much of one level. Levels run from 0 to 1. */
const PLAIN = { share: 0.6, tolerance: 0.04 };
/** Each line is crossed at this many places, at full size. */
const PROBES = 40;
/** An edge is abrupt if its sigma is under this share of the blur's. */
const ABRUPT = 0.62;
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

export interface Frame {
  borders: Border[];
  /** A program drew it, as in a screenshot. */
  isDrawn: boolean;
}

interface Side extends Border {
  isDrawn: boolean;
  sigma: number;
  /** The level outside it. */
  ground: number;
}

/** The levels of those of the picture's four edges that are plain. */
function plainEdgesOf(luminance: Luminance): number[] {
  const { width, height } = luminance;
  const rows = [1, height - 3].map((top) => ({ left: 0, top, width, height: 2 }));
  const columns = [1, width - 3].map((left) => ({ left, top: 0, width: 2, height }));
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
  const [largest] = lattice.groupsOf(solid).sort((a, b) => b.length - a.length);
  const places = largest?.map((node) => lattice.placeOf(node));
  return places && ([0, 1].map((axis) => median(places.map((place) => place[axis]))) as Point);
}

/** Crosses a line at `place`: where its step lies, how wide that is, and the level beyond. */
function probe(luminance: Luminance, [x, y]: Point, { across, down }: Line, reach: number) {
  const box = {
    left: Math.floor(x) - reach - 1,
    top: Math.floor(y) - reach - 1,
    width: 2 * reach + 4,
    height: 2 * reach + 4,
  };
  const inside = intersect(box, boundsOf(luminance));
  const { data, width, height } = luminance.read(inside);
  // Whole pixels along the nearer axis, since interpolating would widen the step.
  const [dx, dy] = Math.abs(across) > Math.abs(down) ? [Math.sign(across), 0] : [0, Math.sign(down)];
  const clamp = (place: number, length: number) => Math.max(0, Math.min(length - 1, place));
  const [column, row] = [Math.round(x), Math.round(y)];
  const levels = Array.from({ length: 2 * reach + 1 }, (_, i) => {
    const [u, v] = [column + (i - reach) * dx - inside.left, row + (i - reach) * dy - inside.top];
    return data[clamp(v, height) * width + clamp(u, width)];
  });
  const step = levels[2 * reach] - levels[0];
  const slopes = levels.slice(1).map((level, i) => (level - levels[i]) * Math.sign(step));
  const steepest = slopes.indexOf(Math.max(...slopes));
  const [before, peak, after] = [-1, 0, 1].map((offset) => Math.max(0, slopes[steepest + offset] ?? 0));
  const along = steepest + 0.5 - reach + (after - before) / (before + peak + after);
  const isStep =
    Math.abs(step) > Math.max(PLAIN.tolerance, LASTING * (Math.max(...levels) - Math.min(...levels)));
  const sigma = (Math.abs(step) * Math.abs(dx * across + dy * down)) / (Math.sqrt(2 * Math.PI) * peak);
  const place: Point = [column + along * dx, row + along * dy];
  return { place, sigma: isStep ? sigma : Infinity, ground: levels[2 * reach] };
}

/** The line at full size, if it is abrupt and has one level outside it. */
function sideAlong(luminance: Luminance, line: Line, scale: number, blurSigma: number): Side[] {
  const reach = Math.ceil(Math.max(2 * scale + 2, 2.5 * blurSigma));
  const probes = evenOffsets(Math.min(PROBES, line.points.length), line.points.length - 1).map((i) =>
    probe(luminance, line.points[i].map((place) => (place + 0.5) * scale - 0.5) as Point, line, reach),
  );
  const sigma = median(probes.map((own) => own.sigma));
  const ground = median(probes.map((own) => own.ground));
  const unevenness = robustSigma(
    probes.map((own) => own.ground),
    ground,
  );
  if (!(sigma < ABRUPT * blurSigma) || unevenness > PLAIN.tolerance) return [];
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
function alike(sides: Side[]): Side[] {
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
function belongTogether(a: Side, b: Side): boolean {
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

/** `spread` is that of the photograph's blur. */
export function findFrame(luminance: Luminance, spread: number): Frame | undefined {
  const blurSigma = spread / Math.SQRT2;
  if (ABRUPT * blurSigma < DRAWN_SIGMA) return undefined;
  const { width, height } = luminance;
  const scale = Math.ceil(Math.max(width, height) / OVERVIEW_SIDE);
  const grounds = Math.min(width, height) / scale < LEAST_SIDE ? [] : plainEdgesOf(luminance);
  if (grounds.length < 2) return undefined;
  const overview = luminance.read(boundsOf(luminance), scale);
  const middle = middleOfPhotograph(overview, grounds);
  const lines = middle ? straightEdges(overview, middle) : [];
  if (lines.length < 2) return undefined;
  const sides = alike(lines.flatMap((line) => sideAlong(luminance, line, scale, blurSigma)));
  if (!sides.some((side) => sides.some((other) => belongTogether(side, other)))) return undefined;
  const borders = sides.map(({ across, down, limit }) => ({ across, down, limit }));
  const isDrawn = sides.every((side) => side.isDrawn);
  return isDrawn || isPlainOutside(overview, borders, scale) ? { borders, isDrawn } : undefined;
}
