// One rule for samples that are not data: every route takes them for unobserved, as it does transparent ones.
import { allocateLike, colourChannels, cropImage, hasAlpha, type RawImage, type Region } from "../image.js";

/** Padding, a no-data value or a drawn line. It stays as it is in the result. */
export const FOREIGN = 1;
/** A fault of the sensor. The result has the restored scene in its place. */
export const DEFECT = 2;

/** For each plane that has any, one of those marks or 0 for each pixel. */
export type Gaps = (Uint8Array | undefined)[];

export function marksOf(gaps: Gaps, z: number, { width, height }: RawImage): Uint8Array {
  gaps[z] ??= new Uint8Array(width * height);
  return gaps[z];
}

/** The picture with its marked pixels as holes: NaN in floats, and transparent in whole numbers. */
export function withGaps(image: RawImage, marks: Uint8Array | undefined): RawImage {
  if (!marks) return image;
  const { data: source, channels: step } = image;
  const isFloat = source instanceof Float32Array;
  const colours = colourChannels(image);
  const channels = isFloat ? step : ((colours + 1) as 2 | 4);
  const data = channels === step ? source.slice() : allocateLike(source, marks.length * channels).fill(1);
  for (let pixel = 0, at = 0; pixel < marks.length; pixel++, at += channels) {
    if (channels !== step) for (let c = 0; c < colours; c++) data[at + c] = source[pixel * step + c];
    if (marks[pixel] && isFloat) data.fill(Number.NaN, at, at + colours);
    else if (marks[pixel]) data[at + colours] = 0;
  }
  return { ...image, data, channels };
}

export function cropWithGaps(image: RawImage, marks: Uint8Array | undefined, region: Region): RawImage {
  const own = marks && (cropImage({ ...image, data: marks, channels: 1 }, region).data as Uint8Array);
  return withGaps(cropImage(image, region), own?.some(Boolean) ? own : undefined);
}

/** The steps to a pixel's four neighbours. */
export const SIDES = [1, -1].flatMap((way) => [
  [way, 0],
  [0, way],
]);

export type Read = (x: number, y: number) => number;

/** Reads one colour. It gives NaN outside the picture, and where a pixel is transparent or marked. */
export function sampler(image: RawImage, colour: number, marks?: Uint8Array): Read {
  const { data, width, height, channels } = image;
  const alpha = hasAlpha(image) ? channels - 1 : 0;
  return (x, y) => {
    const pixel = y * width + x;
    if (x < 0 || y < 0 || x >= width || y >= height || marks?.[pixel]) return Number.NaN;
    const value = data[pixel * channels + colour];
    return Number.isFinite(value) && (!alpha || data[pixel * channels + alpha] > 0) ? value : Number.NaN;
  };
}

export function gapNotices(gaps: Gaps): string[] {
  const counts = [0, 0, 0];
  for (const marks of gaps) for (let at = 0; marks && at < marks.length; at++) counts[marks[at]]++;
  const pixels = (count: number) => (count === 1 ? "1 pixel" : `${count} pixels`);
  return [
    counts[FOREIGN] > 0 &&
      `${pixels(counts[FOREIGN])} of padding, or that no blur could have made, kept out of the fit and left unchanged`,
    counts[DEFECT] > 0 &&
      `${pixels(counts[DEFECT])} hot, dead or bled into, kept out of the fit and filled in`,
  ].filter((notice) => notice !== false);
}
