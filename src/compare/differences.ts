import type { Size } from "../engine/image.js";
import { stretchedLevels, toEightBits, toRgba } from "./display.js";
import type { Pair } from "./pair.js";
import type { Tolerance } from "./tolerance.js";

/** What became of a pixel. One that is `tolerated` changed, but by no more than is allowed. */
export const MARK = { equal: 0, tolerated: 1, differing: 2, ignored: 3 } as const;

/** A `MARK` for each pixel, row by row. */
export interface Differences extends Size {
  marks: Uint8Array;
}

/** Lets a change of exactly the threshold pass, such as 51 levels under 0.2, however the two round. */
const ROUNDING = 1 + 1e-9;
/** pixelmatch wants RGBA copies, so it is given about this many pixels at a time. */
const STRIP_PIXELS = 1 << 18;
/** It looks at a pixel's neighbours, and at theirs. */
const STRIP_OVERLAP = 2;

export async function findDifferences(pair: Pair, tolerance: Tolerance): Promise<Differences> {
  const marks = markPixels(pair, tolerance.threshold ?? 0);
  if (tolerance.allowAntialiasing) await tolerateAntialiasing(pair, marks);
  return { marks, width: pair.width, height: pair.height };
}

/** How many pixels bear each mark. */
export function countMarks({ marks }: Differences): Record<keyof typeof MARK, number> {
  const counts = new Uint32Array(Object.keys(MARK).length);
  for (let pixel = 0; pixel < marks.length; pixel++) counts[marks[pixel]]++;
  const [equal, tolerated, differing, ignored] = counts;
  return { equal, tolerated, differing, ignored };
}

function markPixels(pair: Pair, threshold: number): Uint8Array {
  const { width, height, channels } = pair;
  const allowed = threshold * pair.range * ROUNDING;
  const marks = new Uint8Array(width * height);
  const [expected, actual] = [pair.allocateRow(), pair.allocateRow()];
  for (let y = 0; y < height; y++) {
    pair.readRow(y, expected, actual);
    const row = marks.subarray(y * width, (y + 1) * width);
    for (let x = 0, at = 0; x < width; x++) {
      let largest = 0;
      for (const end = at + channels; at < end; at++) {
        const change = Math.abs(expected[at] - actual[at]);
        if (change > largest) largest = change;
      }
      if (largest > 0) row[x] = largest > allowed ? MARK.differing : MARK.tolerated;
    }
    for (const [left, right] of pair.ignoredIn(y)) row.fill(MARK.ignored, left, right);
  }
  return marks;
}

/** pixelmatch tells anti-aliasing only by its colour in a diff: yellow, among red and grey. */
async function tolerateAntialiasing(pair: Pair, marks: Uint8Array): Promise<void> {
  const { default: pixelmatch } = await import("pixelmatch");
  const { width, height } = pair;
  const levels = stretchedLevels(pair.expected);
  const shown = [pair.expected, pair.actual].map((image) => toEightBits(image, levels));
  const stripHeight = Math.ceil(STRIP_PIXELS / width);
  for (let top = 0; top < height; top += stripHeight) {
    const row = marks.subarray(top * width, (top + stripHeight) * width);
    if (!row.includes(MARK.differing)) continue;
    const from = Math.max(0, top - STRIP_OVERLAP);
    const rows = Math.min(height, top + stripHeight + STRIP_OVERLAP) - from;
    const [expected, actual] = shown.map(({ data, channels }) =>
      toRgba({
        data: data.subarray(from * width * channels, (from + rows) * width * channels),
        width,
        height: rows,
        channels,
      }),
    );
    const drawn = new Uint8Array(expected.length);
    pixelmatch(expected, actual, drawn, width, rows, { threshold: 0, aaColor: [255, 255, 0] });
    for (let pixel = 0, at = 4 * (top - from) * width; pixel < row.length; pixel++, at += 4) {
      const isYellow = drawn[at + 1] > drawn[at + 2];
      if (isYellow && row[pixel] === MARK.differing) row[pixel] = MARK.tolerated;
    }
  }
}
