import type { SourceFormat } from "../../../io/formats.js";

/** The files that the worker starts with. */
export const USUAL_ASSETS = {
  pngDecoder: "squoosh_png_bg.wasm",
  jpegDecoder: "mozjpeg_dec.wasm",
  jpegEncoder: "mozjpeg_enc.wasm",
  displayP3: "display-p3.icc",
};

/** The decoders that are fetched only for a file that needs them. Together they are larger than the rest of the page. */
export const RARE_DECODERS: Partial<Record<SourceFormat, string>> = {
  heic: "libheif.wasm",
  avif: "avif_dec.wasm",
  webp: "webp_dec.wasm",
};
