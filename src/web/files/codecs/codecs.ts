import startLibheif from "libheif-js/libheif-wasm/libheif.js";
import { readAsset } from "../../../engine/assets.js";
import type { Codecs } from "../../../io/codecs.js";
import type { Libheif } from "../../../io/heif/libheif.js";
import { USUAL_ASSETS } from "./assets.js";
import { decodersWith, startingFrom } from "./decoders.js";
import { encodeJpeg, encodePng } from "./encoders.js";

/** `rareDecoder` is the one that the file to be read needs, if it needs any. */
export function pageCodecs(rareDecoder: Uint8Array = new Uint8Array()): Codecs {
  return {
    decoders: decodersWith(rareDecoder),
    encoders: { png: async (image) => Buffer.concat(encodePng(image, 3)), jpeg: encodeJpeg },
    startLibheif: async () =>
      (startLibheif as unknown as (options: object) => Libheif)(startingFrom(rareDecoder)),
    displayP3Profile: async () => readAsset(USUAL_ASSETS.displayP3),
  };
}
