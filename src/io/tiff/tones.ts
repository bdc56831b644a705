import { fullScale, type RawImage, type Samples } from "../../engine/image.js";
import { damaged } from "../faults.js";

// What turns a page's stored numbers into tones.

/** Swaps black and white in a row or page of grey, in place. Alpha stays. */
export function invertGrey(data: Samples, channels: number): void {
  const white = fullScale(data);
  for (let at = 0; at < data.length; at += channels) data[at] = white - data[at];
}

/** Looks up each index in a TIFF colour map, which lists all reds, then greens, then blues. */
export function applyPalette(
  { data: indices, width, height }: RawImage,
  map: number[],
  bits: number,
  keepColour: boolean,
): RawImage {
  const size = 2 ** bits;
  if (map.length !== 3 * size) throw damaged("its palette is incomplete");
  // Writers spread 8-bit colours over the map's 16 bits in one of these ways.
  const spread = [257, 256, 1].find((step) =>
    map.every((value) => value % step === 0 && value <= 255 * step),
  );
  const table = spread ? Uint8Array.from(map, (value) => value / spread) : Uint16Array.from(map);
  const channels = keepColour || map.some((value, index) => value !== map[index % size]) ? 3 : 1;
  const data = new (spread ? Uint8Array : Uint16Array)(indices.length * channels);
  for (let pixel = 0, to = 0; pixel < indices.length; pixel++) {
    for (let channel = 0; channel < channels; channel++) data[to++] = table[channel * size + indices[pixel]];
  }
  return { data, width, height, channels };
}
