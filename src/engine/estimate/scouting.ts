// The scout's map of the blur, read at the sizes of the picture where the blur is within its range.

import { regionAround } from "../analysis/places.js";
import type { Subject } from "../analysis/subject.js";
import { answersOf, type Job } from "../crew.js";
import type { Region, Size } from "../image.js";
import { type CellReading, type GreyCrop, LEAST_SPREAD, Scout, TAPER } from "../network/scout.js";
import { evenOffsets } from "../statistics.js";
import { fftSize } from "../wasm/fft.js";
import { scoped } from "../wasm/memory.js";
import { weightedQuantile } from "../wasm/statistics.js";
import { isLined } from "./lines.js";

/** A reading in the picture's own pixels, and its weight as evidence. */
export interface Cell extends CellReading {
  weight: number;
}

export interface Scouting {
  /** The whole frame's cells, and the scale that they were read at. */
  cells: Cell[];
  scale: number;
  /** The root-mean-square radius of the blur: its typical size where there is any, and that of the sharpest parts. */
  spread: number;
  sharpest: number;
  /** The cells that are sharp. */
  sharpCells: Cell[];
  /** The share of the evidence that is plainly blurred. */
  blurred: number;
  /** The chance that it is a shake, and not defocus. */
  shake: number;
}

/** A well-focused camera reads under this spread. */
export const SHARP_SPREAD = 0.7;
/** The whole frame is read at a scale that leaves at most this many pixels. */
const OVERVIEW_PIXELS = 1_300_000;
/** For a map, it may be read at a scale that leaves this many. */
const MAP_PIXELS = 3_500_000;
const PIECE = { side: 384, overlap: 32 };
/** The scout measures spreads between these, in samples. Outside them it only knows that they are smaller, or larger. */
const RANGE = { least: 1.3, most: 5.5, saturated: 8 };
/** A long path with a bright knot looks small, until at half the size it looks this much larger, and shaken. */
const HIDDEN = { growth: 2, shake: 0.85 };
/** A reduced picture has too few cells to read with a shorter side than this. */
const LEAST_SIDE = 100;
/** Where the overview cannot tell, this many of its sharpest places are read at full size. */
const CLOSE_UPS = { count: 10, side: 160 };
/** A subject that holds this share of the evidence makes a sharp picture. A stamp or a hot pixel holds less. */
const SUBJECT_SHARE = 0.06;
/** The scout is surest of sharp cells, which would otherwise outvote the rest. */
const LEAST_SCATTER = 0.3;
/** Cells of less contrast than this show mostly noise, and count for less. */
const PLAIN_CONTRAST = 0.025;
/** A picture needs a cell of this contrast, which is a little over what the scout reads in a flat one. */
const LEAST_DETAIL = 0.00801;

export const hasSharpParts = ({ sharpest }: Scouting): boolean => sharpest < SHARP_SPREAD;

/** The pieces have one size. */
export const SCOUTING: Job<GreyCrop, Size, never, CellReading[]> = {
  name: "scouting",
  start(pieces) {
    const scout = new Scout(pieces[0].given.width, pieces[0].given.height);
    return () => pieces.map(({ read }) => scoped(() => scout.inspect(read())));
  },
};

function cellsIn({ grey, crew }: Subject, regions: Region[], scale: number): Cell[] {
  const pieces = regions.map((region) => ({
    read: () => grey(false).piece(region, scale, TAPER),
    given: region,
  }));
  return answersOf(crew, SCOUTING, pieces).flatMap((readings, i) =>
    readings.map((reading) => ({
      x: (regions[i].left + reading.x) * scale,
      y: (regions[i].top + reading.y) * scale,
      spread: reading.spread * scale,
      // Spreading the reading would give each cell a shape of its own, which is many times slower to make and to read.
      scatter: reading.scatter,
      shake: reading.shake,
      contrast: reading.contrast,
      weight: weightOf(reading),
    })),
  );
}

function weightOf({ scatter, contrast }: CellReading): number {
  const faintness = (PLAIN_CONTRAST * PLAIN_CONTRAST) / (contrast * contrast);
  return 1 / ((scatter * scatter + LEAST_SCATTER * LEAST_SCATTER) * (1 + faintness * faintness));
}

function covering(whole: Size): Region[] {
  const [across, down] = [whole.width, whole.height].map((length) => {
    const count = Math.max(1, Math.ceil((length - PIECE.overlap) / (PIECE.side - PIECE.overlap)));
    const side = fftSize((length - PIECE.overlap) / count + PIECE.overlap);
    return { side, starts: evenOffsets(count, Math.max(0, length - side)) };
  });
  return down.starts.flatMap((top) =>
    across.starts.map((left) => ({ left, top, width: across.side, height: down.side })),
  );
}

function closeUps(cells: Cell[], whole: Size): Region[] {
  const { count, side } = CLOSE_UPS;
  const ranked = cells.map((cell) => ({
    cell,
    promise: (cell.weight * cell.contrast) / (cell.spread + LEAST_SPREAD),
  }));
  const chosen: Cell[] = [];
  for (const { cell } of ranked.sort((a, b) => b.promise - a.promise)) {
    if (chosen.length === count) break;
    if (chosen.every(({ x, y }) => Math.hypot(x - cell.x, y - cell.y) > 2 * side)) chosen.push(cell);
  }
  return chosen.map(({ x, y }) => regionAround(x, y, { width: side, height: side }, whole));
}

/** The spread that this share of the evidence lies under. */
export const spreadUnder = (cells: Cell[], share: number): number =>
  weightedQuantile(
    cells.map((cell) => cell.spread),
    cells.map((cell) => cell.weight),
    share,
  );

export const totalOf = (cells: Cell[]): number => cells.reduce((sum, { weight }) => sum + weight, 0);
export const blurredOf = (cells: Cell[], scale: number): Cell[] =>
  cells.filter(({ spread }) => spread > SHARP_SPREAD * scale);

function shakeChance(cells: Cell[]): number {
  return (
    1 /
    (1 + Math.exp(-cells.reduce((sum, { shake, weight }) => sum + shake * weight, 0) / (totalOf(cells) || 1)))
  );
}

function scoutFrame(subject: Subject): Scouting | null {
  const picture = subject.grey(false);
  const whole = picture.sizeAt(1);
  const mapAt = (scale: number): Cell[] => cellsIn(subject, covering(picture.sizeAt(scale)), scale);
  const overview = Math.ceil(Math.sqrt((whole.width * whole.height) / OVERVIEW_PIXELS));
  let scale = overview;
  let cells = mapAt(scale);
  if (!cells.some(({ contrast }) => contrast > LEAST_DETAIL)) return null;
  const needsCloseUps = scale > 1 && spreadUnder(cells, SUBJECT_SHARE) < RANGE.least * scale;
  const finest = needsCloseUps ? cellsIn(subject, closeUps(cells, whole), 1) : cells;
  const [seen, seenScale] =
    spreadUnder(cells, 0.5) < RANGE.least * scale && needsCloseUps ? [finest, 1] : [cells, scale];
  let telling = blurredOf(seen, seenScale);
  const blurred = totalOf(telling) / totalOf(seen);
  const sharpest = spreadUnder(finest, SUBJECT_SHARE);
  while (telling.length > 0 && Math.min(whole.width, whole.height) >= 2 * scale * LEAST_SIDE) {
    const coarser = mapAt(2 * scale);
    const [here, there] = [spreadUnder(telling, 0.5), spreadUnder(coarser, 0.5)];
    const isHidden = there > HIDDEN.growth * here && shakeChance(coarser) > HIDDEN.shake;
    // Thin streaks of light vanish in a smaller picture.
    if (there < RANGE.least * (2 * scale + 1) || !(isHidden || here > RANGE.most * scale)) break;
    // Small print runs together there, and its lines pass for a long shake.
    if (shakeChance(coarser) > 0.5 && isLined(picture, 2 * overview)) break;
    scale *= 2;
    cells = coarser;
    telling = blurredOf(coarser, scale);
  }
  return {
    cells,
    scale,
    spread: spreadUnder(telling, 0.5),
    sharpest,
    sharpCells: finest.filter(({ spread }) => spread < SHARP_SPREAD),
    blurred,
    shake: shakeChance(telling),
  };
}

const scoutings = new WeakMap<Subject, Scouting | null>();

/** Null if the picture shows nothing to go by. */
export function scoutingOf(subject: Subject): Scouting | null {
  if (!scoutings.has(subject)) scoutings.set(subject, scoutFrame(subject));
  return scoutings.get(subject) ?? null;
}

/** The whole frame's cells at two scales, each counting only where the blur is within its range. */
export function cellsInRange(subject: Subject, scout: Scouting): { cells: Cell[]; scale: number } {
  const picture = subject.grey(false);
  const { width, height } = picture.sizeAt(1);
  const finest = Math.ceil(Math.sqrt((width * height) / MAP_PIXELS));
  const scale = Math.min(scout.scale, Math.max(finest, Math.floor(scout.sharpest / RANGE.least)));
  const [fine, coarse] = [scale, 2 * scale].map((own) =>
    own === scout.scale ? scout.cells : cellsIn(subject, covering(picture.sizeAt(own)), own),
  );
  const excess = ({ spread }: Cell): number => (spread / (RANGE.saturated * scale)) ** 6;
  const cells = [
    ...fine.map((cell) => ({ ...cell, weight: cell.weight / (1 + excess(cell)) })),
    // A coarse cell covers four fine ones.
    ...coarse.map((cell) => ({ ...cell, weight: (4 * cell.weight * excess(cell)) / (1 + excess(cell)) })),
  ];
  return { cells, scale };
}
