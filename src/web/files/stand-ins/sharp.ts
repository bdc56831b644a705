import { allocateLike, type RawImage, type Samples } from "../../../engine/image.js";
import { bufferOf } from "../../../io/bytes.js";
import { formatOfBytes } from "../../../io/signature.js";
import { checkFitsBrowser, needsCommand } from "../limits.js";
import type { Decoder } from "./codec.js";
import { encodeJpeg, jpegDecoder } from "./jpeg.js";
import { pngDecoder } from "./png.js";

type Layout = Omit<RawImage, "data">;

const DECODERS: Record<string, Decoder> = { png: pngDecoder, jpeg: jpegDecoder };
/** Which of R, G, B and A make a pixel, by its number of channels. */
const KEPT = { 1: [0], 2: [0, 3], 3: [0, 1, 2], 4: [0, 1, 2, 3] };

/** The calls to sharp with which src/io decodes PNG and JPEG, and encodes JPEG. */
export function sharp(input: Uint8Array, { raw }: { raw?: Layout } = {}) {
  return raw ? encoding({ ...raw, data: input }) : decoding(input);
}

function encoding(image: RawImage) {
  const jpeg = ({ quality }: { quality: number }) => ({ toBuffer: () => encodeJpeg(image, quality) });
  return { toColourspace: () => ({ jpeg }) };
}

function decoding(file: Uint8Array) {
  const decoder = DECODERS[formatOfBytes(file)];
  if (!decoder) throw needsCommand("its compression or its colours");
  const header = decoder.readHeader(file);
  checkFitsBrowser(header);
  const toBuffer = async (space: string) => {
    const { width, height } = header;
    // Grey with alpha is asked for as sRGB.
    const channels = space === "srgb" && header.channels === 2 ? 4 : header.channels;
    const data = withChannels(await decoder.decode(file, header), channels);
    return { data: bufferOf(data), info: { width, height, channels } };
  };
  return {
    metadata: async () => header,
    toColourspace: (space: string) => ({ raw: () => ({ toBuffer: () => toBuffer(space) }) }),
  };
}

function withChannels(rgba: Samples, channels: RawImage["channels"]): Samples {
  const data = allocateLike(rgba, (rgba.length / 4) * channels);
  for (const [channel, source] of KEPT[channels].entries()) {
    for (let from = source, to = channel; to < data.length; from += 4, to += channels) data[to] = rgba[from];
  }
  return data;
}
