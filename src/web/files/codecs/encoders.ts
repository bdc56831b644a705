import startJpeg from "@jsquash/jpeg/codec/enc/mozjpeg_enc.js";
import { defaultOptions } from "@jsquash/jpeg/meta.js";
import { deflate } from "pako";
import { toRgba } from "../../../compare/display.js";
import { readAsset } from "../../../engine/assets.js";
import { hasAlpha, type RawImage } from "../../../engine/image.js";
import { bigEndianWords, encodeChunk, PNG_SIGNATURE } from "../../../io/png/chunks.js";
import { USUAL_ASSETS } from "./assets.js";
import { startingFrom } from "./decoders.js";

/** MozJPEG's numbers for grey and for YCbCr. */
const STORED_AS = { grey: 1, colour: 3 };
/** The bits of a PNG's colour type. */
const COLOUR_TYPE = { colour: 2, alpha: 4 };
/** Of PNG's filters, the mean of the left and upper neighbours suits photographs best. */
const FILTER = { none: 0, average: 3 };

/** A canvas would halve the colour's resolution, and write grey as colour. */
export async function encodeJpeg(image: RawImage, quality: number): Promise<Uint8Array> {
  const encoder = await startJpeg(startingFrom(readAsset(USUAL_ASSETS.jpegEncoder)));
  return encoder.encode(toRgba(image) as BufferSource, image.width, image.height, {
    ...defaultOptions,
    quality,
    color_space: STORED_AS[image.channels === 1 ? "grey" : "colour"],
    auto_subsample: false,
    chroma_subsample: 1,
    quant_table: 0,
    baseline: true,
    progressive: false,
    optimize_coding: false,
  });
}

/** The PNG libraries for browsers write every picture as RGBA. `level` is zlib's. */
export function encodePng(image: RawImage, level: 0 | 3, tags: Uint8Array[] = []): Uint8Array[] {
  const { data: samples, width, height, channels } = image;
  const depth = samples.BYTES_PER_ELEMENT;
  const data = depth === 1 ? samples : Buffer.from(samples.slice().buffer).swap16();
  const [step, rowBytes] = [channels * depth, width * channels * depth];
  const rows = new Uint8Array((rowBytes + 1) * height);
  for (let y = 0, from = 0, to = 0; y < height; y++, from += rowBytes, to += rowBytes) {
    rows[to++] = level > 0 ? FILTER.average : FILTER.none;
    rows.set(data.subarray(from, from + rowBytes), to);
    for (let x = 0; level > 0 && x < rowBytes; x++)
      rows[to + x] -= ((x < step ? 0 : data[from + x - step]) + (y > 0 ? data[from + x - rowBytes] : 0)) >> 1;
  }
  const colourType = (channels > 2 ? COLOUR_TYPE.colour : 0) | (hasAlpha(image) ? COLOUR_TYPE.alpha : 0);
  return [
    PNG_SIGNATURE,
    encodeChunk("IHDR", bigEndianWords(width, height), Uint8Array.of(8 * depth, colourType, 0, 0, 0)),
    ...tags,
    encodeChunk("IDAT", deflate(rows, { level })),
    encodeChunk("IEND"),
  ];
}
