import { colourChannels, fullScale, type RawImage } from "../../engine/image.js";
import { widen } from "../bytes.js";
import type { NoData, Storage } from "../picture.js";

// A value that marks missing data is NaN while the page is worked on, and is put back when it is written.

/** `value` as a whole number in range. NaN, and nothing else, becomes `noData`. */
export function storedLevel(
  value: number,
  lowest: number,
  highest: number,
  noData: number | undefined,
): number {
  if (Number.isNaN(value)) return noData || 0;
  const level = Math.min(highest, Math.max(lowest, Math.round(value)));
  if (level !== noData) return level;
  return level === lowest || (value > level && level < highest) ? level + 1 : level - 1;
}

/** The stored levels of tones, and the one that marks missing data, both counted from black. */
function markedLevels({ bits, inverted }: Storage, { value }: NoData): { white: number; missing: number } {
  const white = 2 ** bits - 1;
  return { white, missing: inverted ? white - value : value };
}

/** Whole numbers cannot hold NaN, so a page of tones that has holes becomes floats from 0 to 1. */
export function withHolesAsNaN(page: RawImage, storage: Storage, noData: NoData): RawImage {
  const { data: tones, channels } = page;
  const { white, missing } = markedLevels(storage, noData);
  const top = fullScale(tones);
  const tone = Math.round((missing * top) / white);
  const colours = colourChannels(page);
  const isHole = (value: number, at: number) => value === tone && at % channels < colours;
  if (!tones.some(isHole)) return page;
  return {
    ...page,
    data: new Float32Array(tones).map((value, at) => (isHole(value, at) ? Number.NaN : value / top)),
  };
}

/** The reverse, for any page of such a file: a restored tone that lands on the marker moves one level off it. */
export function withHolesAsTones(page: RawImage, storage: Storage, noData: NoData): RawImage {
  const { data: source, channels } = page;
  const { white, missing } = markedLevels(storage, noData);
  const data = new (storage.bits > 8 ? Uint16Array : Uint8Array)(source.length);
  const scale = white / fullScale(source);
  const colours = colourChannels(page);
  for (let at = 0; at < data.length; at++)
    data[at] = storedLevel(source[at] * scale, 0, white, at % channels < colours ? missing : undefined);
  widen(data, white);
  return { ...page, data };
}

/** Such a page of floats in the levels that it would have had with no holes. */
export function inOwnLevels(page: RawImage, { bits }: Storage): RawImage {
  const [white, colours] = [bits > 8 ? 65535 : 255, colourChannels(page)];
  return {
    ...page,
    data: page.data.map((value, at) => (at % page.channels < colours ? value * white : value)),
  };
}
