import { createRequire } from "node:module";
import { cropImage, type RawImage, type Region } from "../engine/image.js";
import { stretchedLevels, toRgba } from "./display.js";
import { Pair } from "./pair.js";

/** Required, so that the bundled command, which is CommonJS, can load it too. */
const { default: pixelmatch }: typeof import("pixelmatch") = createRequire(import.meta.url)("pixelmatch");

export interface Differences {
  count: number;
  /** The smallest box that holds them all. */
  bounds?: Region;
  /** The first of them in reading order. */
  first?: { x: number; y: number };
}

/** pixelmatch wants RGBA copies, so it is given about this many pixels at a time. */
const STRIP_PIXELS = 1 << 18;
/** pixelmatch's own mark, over its grey backdrop. */
const RED = [255, 0, 0, 255];
/** Enough of the expected picture to find one's way by. */
const BACKDROP_OPACITY = 0.25;

/** Yields the diff picture strip by strip: a pale copy of the expected picture with the differing pixels in red. */
function* diffStrips(pair: Pair, threshold: number): Generator<{ top: number; rgba: Uint8Array }> {
  const { expected, actual, width, height } = pair;
  // pixelmatch sees 8 bits only, and blends alpha away, which can hide a change. So the samples themselves
  // decide for deep pictures, and for translucent ones that must match exactly.
  const isPerceptual =
    [expected, actual].every(({ data }) => data instanceof Uint8Array) &&
    (threshold > 0 || pair.channels === pair.colours);
  const levels = stretchedLevels(expected);
  const stripHeight = Math.ceil(STRIP_PIXELS / width);
  for (let top = 0; top < height; top += stripHeight) {
    const strip = { left: 0, top, width, height: Math.min(stripHeight, height - top) };
    const backdrop = toRgba(cropImage(expected, strip), levels);
    const other = isPerceptual ? toRgba(cropImage(actual, strip)) : backdrop;
    const rgba = new Uint8Array(backdrop.length);
    // Edges are what deblurring changes, so they are never excused as anti-aliasing.
    pixelmatch(backdrop, other, rgba, width, strip.height, {
      threshold,
      includeAA: true,
      alpha: BACKDROP_OPACITY,
    });
    if (!isPerceptual) markBySamples(pair, threshold, strip, rgba);
    yield { top, rgba };
  }
}

function markBySamples(pair: Pair, threshold: number, { top, height }: Region, rgba: Uint8Array): void {
  const expected = pair.allocateRow();
  const actual = pair.allocateRow();
  for (let row = 0; row < height; row++) {
    pair.readRow(top + row, expected, actual);
    for (let at = 0; at < expected.length; at++) {
      if (!(Math.abs(expected[at] - actual[at]) > threshold)) continue;
      const pixel = 4 * (row * pair.width + Math.floor(at / pair.channels));
      for (let channel = 0; channel < 4; channel++) rgba[pixel + channel] = RED[channel];
    }
  }
}

export function findDifferences(pair: Pair, threshold: number): Differences {
  const { width } = pair;
  let count = 0;
  let first: Differences["first"];
  let [left, right, bottom] = [width, 0, 0];
  for (const { top, rgba } of diffStrips(pair, threshold)) {
    for (let pixel = 0; 4 * pixel < rgba.length; pixel++) {
      const isGrey = rgba[4 * pixel] === rgba[4 * pixel + 1];
      if (isGrey) continue;
      const x = pixel % width;
      bottom = top + (pixel - x) / width;
      left = Math.min(left, x);
      right = Math.max(right, x);
      first ??= { x, y: bottom };
      count++;
    }
  }
  if (!first) return { count };
  return {
    count,
    first,
    bounds: { left, top: first.y, width: right - left + 1, height: bottom - first.y + 1 },
  };
}

/** The diff picture. Where the sizes differ, the top left corners are aligned and all that is not shared is red. */
export function drawDifferences(expected: RawImage, actual: RawImage, threshold: number): RawImage {
  const width = Math.max(expected.width, actual.width);
  const height = Math.max(expected.height, actual.height);
  const shared = {
    left: 0,
    top: 0,
    width: Math.min(expected.width, actual.width),
    height: Math.min(expected.height, actual.height),
  };
  const sharedPart = (image: RawImage) =>
    image.width === shared.width && image.height === shared.height ? image : cropImage(image, shared);
  const data = Buffer.alloc(4 * width * height, Uint8Array.from(RED));
  const rowLength = 4 * shared.width;
  for (const { top, rgba } of diffStrips(new Pair(sharedPart(expected), sharedPart(actual)), threshold)) {
    for (let row = 0; row * rowLength < rgba.length; row++) {
      data.set(rgba.subarray(row * rowLength, (row + 1) * rowLength), 4 * width * (top + row));
    }
  }
  return { data, width, height, channels: 4 };
}
