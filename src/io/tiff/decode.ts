import type { RawImage } from "../../engine/image.js";
import { widen } from "../bytes.js";
import { unsupported } from "../faults.js";
import type { Metadata } from "../picture.js";
import { decodePixels, type Reading } from "../reading.js";
import { divideByAlpha } from "../samples/alpha.js";
import { pickChannels } from "../samples/convert.js";
import { hasFullScale } from "../samples/storage.js";
import { channelParts } from "./channels.js";
import { decompressorFor } from "./decompress.js";
import type { Directory } from "./directory.js";
import type { Layout } from "./layout.js";
import { type Blocks, isSparse, payForBlocks, readSamples } from "./samples.js";
import { COMPRESSION, COMPRESSION_NAMES, PHOTOMETRIC, TAG } from "./tags.js";
import { applyPalette, invertGrey } from "./tones.js";

/** Fax, JPEG, NeXT, ThunderScan, PixarLog and WebP, and the plain kinds for CMYK and YCbCr. */
const SHARP_COMPRESSIONS = [
  ...[2, 3, 4, 32771, 6, 7, 32766, 32809, 32909, 50001],
  ...[COMPRESSION.none, COMPRESSION.lzw, COMPRESSION.deflate, COMPRESSION.oldDeflate, COMPRESSION.packBits],
];

/** One plane of a file, and the directory that describes it. */
export interface StoredPlane {
  page: Directory;
  /** The directory's index in the file. */
  index: number;
  layout: Layout;
  blocks: Blocks;
}

interface Decoded {
  /** One for each of the plane's `channelParts`. */
  images: RawImage[];
  notices: string[];
}

export async function decodePlane(
  plane: StoredPlane,
  { storage, noData }: Metadata,
  reading: Reading,
): Promise<Decoded> {
  const { page, layout, blocks } = plane;
  const { width, height, bits, photometric } = layout;
  payForBlocks(plane, reading.budget);
  const decompress = photometric <= PHOTOMETRIC.mask && (await decompressorFor(layout.compression));
  if (!decompress) return decodeWithCodec(plane, reading);

  const { data, notices } = readSamples(page, layout, blocks, decompress, noData?.value, reading);
  if (storage?.palette) {
    const indices = { data, width, height, channels: 1 } as const;
    return {
      images: [applyPalette(indices, page.numbers(TAG.colourMap), bits, page.entries.has(TAG.icc))],
      notices,
    };
  }
  const raster = { data, width, height, channels: layout.samplesPerPixel };
  if (hasFullScale(layout)) {
    widen(data, 2 ** bits - 1);
    if (storage?.inverted) invertGrey(data, raster.channels);
  }
  const images = channelParts(layout).map(({ channels }) => pickChannels(raster, channels));
  if (layout.premultiplied) divideByAlpha(images[0]);
  return { images, notices };
}

async function decodeWithCodec(
  { page, index, layout, blocks }: StoredPlane,
  reading: Reading,
): Promise<Decoded> {
  const { kind, bits, compression, photometric, samplesPerPixel } = layout;
  const name = COMPRESSION_NAMES[compression];
  const coding = name ? `${name} compression` : `compression ${compression}`;
  const refuse = (what: string) => unsupported(`${what} in ${coding}`, "save it with Deflate or LZW");
  if (!SHARP_COMPRESSIONS.includes(compression)) {
    const model = photometric === PHOTOMETRIC.cmyk ? "CMYK" : "YCbCr";
    throw refuse((await decompressorFor(compression)) ? `a ${model} TIFF` : "a TIFF");
  }
  if (kind !== "unsigned" || ![1, 2, 4, 8, 16].includes(bits))
    throw refuse(`a TIFF of ${bits}-bit ${kind} samples`);
  if (channelParts(layout).length > 1) throw refuse(`a TIFF of ${samplesPerPixel} separate channels`);
  if (blocks.offsets.some((_, block) => isSparse(blocks, block))) throw refuse("a TIFF with sparse tiles");
  const isGrey = layout.colours === 1 && photometric !== PHOTOMETRIC.palette;
  const channels = ((isGrey ? 1 : 3) + Number(layout.alpha !== undefined)) as RawImage["channels"];
  const stated = { bits, channels, isCmyk: photometric === PHOTOMETRIC.cmyk, page: index };
  const { image, notices } = await decodePixels(reading, "tiff", page.file, stated);
  return { images: [image], notices };
}
