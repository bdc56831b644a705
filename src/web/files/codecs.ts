import { RestoreError } from "../../engine/errors.js";
import type { Codecs, Decoder } from "../../io/codecs.js";
import { damaged } from "../../io/faults.js";
import { checkFitsBrowser, needsCommand } from "./limits.js";
import { encodePng } from "./paint.js";
import type { Decoder as RgbaDecoder } from "./stand-ins/codec.js";
import { encodeJpeg, jpegDecoder } from "./stand-ins/jpeg.js";
import { pngDecoder } from "./stand-ins/png.js";

function decoderOf({ readHeader, decode }: RgbaDecoder): Decoder {
  return async (file) => {
    try {
      const header = readHeader(file);
      checkFitsBrowser(header);
      return {
        image: { data: await decode(file, header), width: header.width, height: header.height, channels: 4 },
      };
    } catch (error) {
      throw error instanceof RestoreError ? error : damaged((error as Error).message);
    }
  };
}

const refuse = (what: string) => () => Promise.reject(needsCommand(what));

export const PAGE_CODECS: Codecs = {
  decoders: {
    png: decoderOf(pngDecoder),
    jpeg: decoderOf(jpegDecoder),
    tiff: refuse("its compression or its colours"),
  },
  encoders: { png: async (image) => Buffer.concat(encodePng(image, [], 3)), jpeg: encodeJpeg },
  startLibheif: refuse("HEIC"),
};
