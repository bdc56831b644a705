import type { RawImage } from "../engine/image.js";
import type { Budget } from "./budget.js";
import type { Codecs, CodedFormat, Stated } from "./codecs.js";
import { unsupported } from "./faults.js";
import type { PictureFormat } from "./formats.js";
import { pickChannels } from "./samples/convert.js";

export interface DecodeOptions {
  /** OME-XML refers to its own file by name. */
  fileName?: string;
  /** What it will be written as. For a DNG, camera raw keeps its sensor's colours. */
  output?: PictureFormat;
  /** Lowers the limit. */
  maxPixels?: number;
  /**
   * For comparing: every image of a FITS file is read, and samples that 32-bit floats would round come as a
   * Float64Array, which nothing else can work on.
   */
  exact?: boolean;
}

/** What every format's reader is given. */
export interface Reading extends DecodeOptions {
  codecs: Codecs;
  budget: Budget;
}

/** Which of R, G, B and A make a pixel, by its number of channels. */
const KEPT_CHANNELS = { 1: [0], 2: [0, 3], 3: [0, 1, 2], 4: [0, 1, 2, 3] };

export async function decodePixels(
  { codecs }: Reading,
  format: CodedFormat,
  file: Uint8Array,
  stated: Stated,
): Promise<{ image: RawImage; notices: string[] }> {
  const decode = codecs.decoders[format];
  if (!decode) throw unsupported(`this kind of ${format.toUpperCase()}`, "save it as PNG or JPEG");
  const { image, notices = [] } = await decode(file, stated);
  const hasMore = image.channels > Math.max(2, stated.channels);
  return {
    image: hasMore
      ? pickChannels(
          image,
          KEPT_CHANNELS[stated.channels].filter((at) => at < image.channels),
        )
      : image,
    notices: stated.isCmyk ? ["CMYK was converted to 8-bit sRGB", ...notices] : notices,
  };
}
