// Where the user asks for the work to be done.
import { RestoreError } from "../../checks/errors.js";
import { colourChannels, fullScale, hasAlpha, type RawImage, type Region, type Size } from "../image.js";
import { boundsOf, intersect, overlap } from "../region.js";

/** 1 for each pixel of the part, and 0 for the rest. */
export interface Mask extends Size {
  data: Uint8Array;
  channels: 1;
}

export interface Selection {
  regions?: Region[];
  mask?: Mask;
}

export function isSelective({ regions, mask }: Selection): boolean {
  return mask !== undefined || (regions?.length ?? 0) > 0;
}

/** A mask whose whitest pixel is under this share of white is black with a lossy format's specks, unless it holds labels. */
const FAINTEST_WHITE = 0.1;

/**
 * The pixels that are at least half as bright as the brightest, in any colour, so that red paint and labels of 0 and 1
 * serve too. Where nothing is bright, as with black paint on a clear layer, opacity decides.
 */
export function maskOf(image: RawImage, name: string): Mask {
  const { data, width, height, channels } = image;
  const [last, white] = [colourChannels(image) - 1, fullScale(data)];
  const opacity = (at: number) => (hasAlpha(image) ? data[at + channels - 1] / white : 1);
  const light = (at: number) => opacity(at) * Math.max(data[at], data[at + (last >> 1)], data[at + last]);
  const rangeOf = (level: (at: number) => number) => {
    let [least, most] = [Infinity, 0];
    for (let at = 0; at < data.length; at += channels) {
      const value = level(at);
      if (value < least) least = value;
      if (value > most) most = value;
    }
    return { least, most };
  };
  const isClearLayer = hasAlpha(image) && rangeOf(opacity).least < 0.5;
  const level = isClearLayer && rangeOf(light).most < FAINTEST_WHITE * white ? opacity : light;
  const { most } = rangeOf(level);
  if (most === 0) throw new RestoreError("INVALID_OPTION", `${name}: it is all black; paint the part white`);
  const chosen = new Uint8Array(width * height);
  for (let pixel = 0; pixel < chosen.length; pixel++)
    chosen[pixel] = level(pixel * channels) >= most / 2 ? 1 : 0;
  return { data: chosen, width, height, channels: 1 };
}

export function checkSelectionFits({ width, height }: Size, { regions = [], mask }: Selection): void {
  const size = `the picture's ${width}×${height} pixels`;
  const outside = regions.find((region) => !overlap(region, boundsOf({ width, height })));
  if (outside)
    throw new RestoreError("INVALID_OPTION", `the region ${regionText(outside)} lies outside ${size}`);
  if (!mask || (mask.width === width && mask.height === height)) return;
  const hint =
    mask.width === height && mask.height === width ? "; turn it to lie as the picture is shown" : "";
  throw new RestoreError("INVALID_OPTION", `the mask's ${mask.width}×${mask.height} are not ${size}${hint}`);
}

export const regionText = ({ left, top, width, height }: Region): string =>
  `${left},${top},${width},${height}`;

/** A box, or what a mask holds of one. It has a blur of its own. */
export interface Area {
  box: Region;
  mask?: Mask;
  /** Where its blur is sought, if not in all of the box. */
  searched?: Region;
}

/** Each region, within the mask if there is one; or else the mask alone. */
export function areasOf(size: Size, { regions, mask }: Selection): Area[] {
  const boxes = regions?.length
    ? regions.map((region) => intersect(region, boundsOf(size)))
    : [boundsOf(size)];
  return boxes.map((box) => ({ box: (mask && paintedBox(mask, box)) ?? box, mask }));
}

function paintedBox({ data, width }: Mask, within: Region): Region | undefined {
  let [left, right, top, bottom] = [width, -1, -1, -1];
  for (let y = within.top; y < within.top + within.height; y++) {
    const row = data.subarray(y * width + within.left, y * width + within.left + within.width);
    const first = row.indexOf(1);
    if (first < 0) continue;
    [left, right] = [Math.min(left, first), Math.max(right, row.lastIndexOf(1))];
    [top, bottom] = [top < 0 ? y : top, y];
  }
  if (top < 0) return undefined;
  return { left: within.left + left, top, width: right - left + 1, height: bottom - top + 1 };
}

/** Whether the area holds all of `piece`. */
export function holds({ box, mask }: Area, piece: Region): boolean {
  const { width, height } = intersect(box, piece);
  if (width < piece.width || height < piece.height) return false;
  for (let y = piece.top; mask && y < piece.top + height; y++) {
    for (let at = y * mask.width + piece.left, end = at + width; at < end; at++)
      if (!mask.data[at]) return false;
  }
  return true;
}
