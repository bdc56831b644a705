// The depth that results are given. All the pages of a file are treated alike, so they keep one scale.

import { asFloats, colourChannels, fullScale, type RawImage } from "../image.js";
import { sum } from "../statistics.js";

export type Depth = 8 | 16 | "float";

interface Page {
  image: RawImage;
  notices: string[];
  /** Stacks and star fields have one. */
  camera?: object;
}

/** Floats that rise to no more than this have 1 for white, unless they stay under the least. */
const UNIT_PEAK = { least: 1 / 256, most: 1.5 };
/**
 * Beside a dark edge plain white rings this `share` above itself, on average, and a `few` samples may overshoot by
 * noise alone. Light past white that they cannot hold is real peaks.
 */
const RINGING = { share: 0.1, few: 2 };

export function depthOf({ data }: RawImage): Depth {
  return data instanceof Float32Array ? "float" : data instanceof Uint16Array ? 16 : 8;
}

/** Whether the result must be kept as floats, in the input's units, until `inDepth` converts it. */
export function changesDepth(image: RawImage, depth: Depth | undefined): boolean {
  return depth !== undefined && depth !== depthOf(image);
}

function peakOf({ data, channels }: RawImage): number {
  const colours = colourChannels({ channels });
  let peak = -Infinity;
  for (let c = 0; c < colours; c++)
    for (let at = c; at < data.length; at += channels)
      if (data[at] > peak && data[at] < Infinity) peak = data[at];
  return peak;
}

/** A draft turns to floats once a measurement passes white. Stars and cells then keep their light; a scan's paper need not. */
function hasOutgrown({ image, camera }: Page, input: RawImage): boolean {
  if (depthOf(image) === depthOf(input)) return false;
  const white = fullScale(input.data);
  if (camera) return true;
  const past = image.data.filter((value) => value > white);
  const lost = sum(past) - white * past.length;
  return lost > RINGING.share * white * (past.length + RINGING.few) && peakOf(input) < white;
}

/** The pages, which are in the units of their `inputs`, with the depth that is `wanted` or else one that holds them. */
export function inDepth<Own extends Page>(pages: Own[], inputs: RawImage[], wanted?: Depth): Own[] {
  const depth = wanted ?? (pages.some((page, i) => hasOutgrown(page, inputs[i])) ? "float" : undefined);
  const floats = inputs.filter((input) => depthOf(input) === "float");
  const ofFloats = typeof depth === "number" && whiteOfFloats(floats, pages, 2 ** depth - 1);
  return pages.map((page, i) => {
    const own = depth ?? depthOf(inputs[i]);
    if (own === depthOf(page.image)) return page;
    if (own === "float") return { ...page, image: asFloats(page.image) };
    const { image, notices } = rounded(asFloats(page.image), own, inputs[i], ofFloats || 1);
    return { ...page, image, notices: [...page.notices, ...notices] };
  });
}

/** The float that becomes `top`. Counts keep their values, and what would round away is stretched to its peak. */
function whiteOfFloats(inputs: RawImage[], results: Page[], top: number): number {
  const peak = inputs.reduce((most, input) => Math.max(most, peakOf(input)), 0);
  if (peak >= UNIT_PEAK.least && peak <= UNIT_PEAK.most) return 1;
  if (peak === 0 || peak > Math.sqrt(top) || inputs.every(({ data }) => data.every(Number.isInteger)))
    return top;
  return results.reduce((most, { image }) => Math.max(most, peakOf(image)), peak);
}

/** Whatever changes a value is in the notices. */
function rounded(
  image: RawImage,
  depth: 8 | 16,
  input: RawImage,
  ofFloats: number,
): { image: RawImage; notices: string[] } {
  const { data: source, channels } = image;
  const data = new (depth === 8 ? Uint8Array : Uint16Array)(source.length);
  const top = fullScale(data);
  const isFloat = depthOf(input) === "float";
  const white = isFloat ? ofFloats : fullScale(input.data);
  const colours = colourChannels(image);
  let [isClipped, hasHoles] = [false, false];
  for (let at = 0; at < data.length; at++) {
    const level = Math.round(source[at] * (at % channels < colours ? top / white : top));
    // Where white stays white, nothing is lost that the input's depth would have kept.
    if ((level < 0 || level > top) && (white === top || isFloat)) isClipped = true;
    if (Number.isNaN(level)) hasHoles = true;
    data[at] = Math.min(top, Math.max(0, level));
  }
  const notices = [
    white !== top && `its values are scaled to ${depth} bits: ${Number(white.toPrecision(6))} becomes ${top}`,
    isClipped && `values past the output's range of 0 to ${top} were clipped; --depth float keeps them`,
    hasHoles && "its missing samples are written as 0",
  ];
  return { image: { ...image, data }, notices: notices.filter((notice) => notice !== false) };
}
