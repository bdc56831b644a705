import { colourChannels, hasAlpha, type RawImage } from "../engine/image.js";
import { type Differences, findDifferences, MARK } from "./differences.js";
import { stretchedLevels, toEightBits } from "./display.js";
import type { ExactImage } from "./exact-image.js";
import { Pair } from "./pair.js";
import type { Tolerance } from "./tolerance.js";

const RED = [255, 0, 0];
const AMBER = [255, 176, 0];
/** Multiplies the backdrop. */
const IGNORED_TINT = [0.7, 0.84, 1];
/** Enough of the expected picture to find one's way by. */
const BACKDROP_OPACITY = 0.25;

/**
 * A pale copy of the expected picture, with differing pixels red, tolerated ones amber and ignored ones tinted blue.
 * Where the sizes differ, the top left corners are aligned and all that is not shared is red.
 */
export async function drawDifferences(
  expected: ExactImage,
  actual: ExactImage,
  tolerance: Tolerance,
  known?: Differences,
): Promise<RawImage> {
  const [width, height] = [Math.max(expected.width, actual.width), Math.max(expected.height, actual.height)];
  const [ownPart, otherPart] = [sharedPart(expected, actual), sharedPart(actual, expected)];
  const { marks } = known ?? (await findDifferences(new Pair(ownPart, otherPart, tolerance), tolerance));
  const backdrop = toEightBits(ownPart, stretchedLevels(expected));
  const data = Buffer.alloc(3 * width * height, Uint8Array.from(RED));
  for (let y = 0, pixel = 0; y < backdrop.height; y++) {
    for (let x = 0, to = 3 * y * width; x < backdrop.width; x++, pixel++, to += 3) {
      const mark = marks[pixel];
      if (mark === MARK.differing) continue;
      const grey = paleGrey(backdrop, pixel);
      for (let channel = 0; channel < 3; channel++) {
        data[to + channel] =
          mark === MARK.tolerated
            ? AMBER[channel]
            : mark === MARK.ignored
              ? grey * IGNORED_TINT[channel]
              : grey;
      }
    }
  }
  return { data, width, height, channels: 3 };
}

function paleGrey(image: RawImage, pixel: number): number {
  const { data, channels } = image;
  const at = pixel * channels;
  const grey = colourChannels(image) === 1 ? data[at] : (data[at] + 2 * data[at + 1] + data[at + 2]) / 4;
  const opacity = hasAlpha(image) ? data[at + channels - 1] / 255 : 1;
  return 255 - (255 - grey) * opacity * BACKDROP_OPACITY;
}

function sharedPart(image: ExactImage, other: ExactImage): ExactImage {
  const [width, height] = [Math.min(image.width, other.width), Math.min(image.height, other.height)];
  const rowLength = width * image.channels;
  if (width === image.width) return { ...image, height, data: image.data.subarray(0, rowLength * height) };
  // A Buffer's own `slice` makes no copy.
  const data =
    image.data instanceof Uint8Array
      ? new Uint8Array(rowLength * height)
      : image.data.slice(0, rowLength * height);
  for (let y = 0, from = 0; y < height; y++, from += image.width * image.channels)
    data.set(image.data.subarray(from, from + rowLength), y * rowLength);
  return { ...image, data, width, height };
}
