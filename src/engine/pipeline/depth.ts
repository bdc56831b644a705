import { asFloats, colourChannels, fullScale, type RawImage } from "../image.js";

export type Depth = 8 | 16 | "float";

/** A float picture whose values lie within this of the range from 0 to 1 has 1 for white. */
const UNIT_OVERSHOOT = 0.5;

export function depthOf({ data }: RawImage): Depth {
  return data instanceof Float32Array ? "float" : data instanceof Uint16Array ? 16 : 8;
}

/** Whether the result must be kept as floats, in the input's units, until `withDepth` converts it. */
export function changesDepth(image: RawImage, depth: Depth | undefined): boolean {
  return depth !== undefined && depth !== depthOf(image);
}

export function clippingNotice(lowest: number, highest: number): string {
  return `values past the output's range of ${lowest} to ${highest} were clipped; --depth float keeps them`;
}

/** `image`, which is in the units of `input`, with samples of `depth`. Whatever changes a value is in the notices. */
export function withDepth(
  image: RawImage,
  input: RawImage,
  depth: Depth,
): { image: RawImage; notices: string[] } {
  if (!changesDepth(image, depth)) return { image, notices: [] };
  const { data: source, channels } = asFloats(image);
  if (depth === "float") return { image: { ...image, data: source }, notices: [] };
  const data = new (depth === 8 ? Uint8Array : Uint16Array)(source.length);
  const top = fullScale(data);
  const white = whiteOf(input) ?? top;
  const colours = colourChannels(image);
  let [isClipped, hasHoles] = [false, false];
  for (let at = 0; at < data.length; at++) {
    const level = Math.round(source[at] * (at % channels < colours ? top / white : top));
    // Where white stays white, nothing is lost that the input's depth would have kept.
    if ((level < 0 || level > top) && (white === top || input.data instanceof Float32Array)) isClipped = true;
    if (Number.isNaN(level)) hasHoles = true;
    data[at] = Math.min(top, Math.max(0, level));
  }
  const notices = [
    white !== top && `its values are scaled to ${depth} bits: ${white} becomes ${top}`,
    isClipped && clippingNotice(0, top),
    hasHoles && "its missing samples are written as 0",
  ];
  return { image: { ...image, data }, notices: notices.filter((notice) => notice !== false) };
}

/** Undefined for floats in units of their own. */
function whiteOf({ data }: RawImage): number | undefined {
  if (!(data instanceof Float32Array)) return fullScale(data);
  return data.some((value) => Math.abs(value - 0.5) > 0.5 + UNIT_OVERSHOOT) ? undefined : 1;
}
