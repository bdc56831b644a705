import type { MainModule } from "libheif-js/libheif-wasm/libheif.js";
import type { RawImage } from "../../engine/image.js";
import { bufferOf, widen } from "../bytes.js";
import { damaged, unsupported } from "../faults.js";
import { divideByAlpha } from "../samples/alpha.js";
import { widenNarrowRange } from "../samples/convert.js";
import type { HeifPicture } from "./picture.js";

// libheif's C interface. Its JavaScript one gives only 8 bits, or else leaves a missing tile blank without a word.

export type Libheif = Pick<MainModule, Extract<keyof MainModule, `_${string}`>> & {
  HEAPU8: Uint8Array;
  HEAPU32: Uint32Array;
};

const RGB_COLOUR_SPACE = 1;
/** As a colour space and as a layout, it leaves the picture as it was coded. */
const AS_CODED = 99;
/** Where `heif_color_profile_nclx` has its `full_range_flag`. */
const FULL_RANGE_OFFSET = 16;
const INTERLEAVED_CHANNEL = 10;
/** Interleaved layouts, by the number of channels: of bytes, and of little-endian words. */
const CHROMA = { shallow: { 3: 10, 4: 11 }, deep: { 3: 14, 4: 15 } };
/** Where `heif_decoding_options` has its `strict_decoding`. */
const STRICT_OFFSET = 21;
/** A `heif_error` is a code, a sub-code and the address of a message. */
const ERROR_BYTES = 12;
const MESSAGE_OFFSET = 8;
const UNSUPPORTED_CODES = [3, 4, 11];

/**
 * The main picture, upright by the container's own record. WebAssembly's memory never shrinks, so each file gets
 * an instance, which is dropped whole with all that it holds.
 */
export function decodeHeic(heif: Libheif, file: Uint8Array, { isGrey, isNarrow }: HeifPicture): RawImage {
  const [error, result, stored] = [ERROR_BYTES, 4, file.length].map((bytes) => heif._malloc(bytes));
  const wordAt = (address: number) => heif.HEAPU32[address / 4];
  const check = () => {
    if (wordAt(error) === 0) return;
    const text = bufferOf(heif.HEAPU8.subarray(wordAt(error + MESSAGE_OFFSET)));
    const [detail] = text.toString("latin1", 0, text.indexOf(0)).trim().split("\n");
    throw UNSUPPORTED_CODES.includes(wordAt(error))
      ? unsupported(`its encoding (${detail})`)
      : damaged(detail);
  };

  heif.HEAPU8.set(file, stored);
  const context = heif._heif_context_alloc();
  heif._heif_context_set_max_decoding_threads(context, 0);
  heif._heif_context_read_from_memory_without_copy(error, context, stored, file.length, 0);
  check();
  heif._heif_context_get_primary_image_handle(error, context, result);
  check();
  const handle = wordAt(result);
  const isDeep = heif._heif_image_handle_get_luma_bits_per_pixel(handle) > 8;
  const channels = heif._heif_image_handle_has_alpha_channel(handle) ? 4 : 3;
  const options = heif._heif_decoding_options_alloc();
  heif.HEAPU8[options + STRICT_OFFSET] = 1;
  const isCodedNarrow = () => {
    heif._heif_decode_image(error, handle, result, AS_CODED, AS_CODED, options);
    check();
    heif._heif_image_get_nclx_color_profile(error, wordAt(result), result);
    return wordAt(error) === 0 && heif.HEAPU8[wordAt(result) + FULL_RANGE_OFFSET] === 0;
  };
  heif._heif_decode_image(
    error,
    handle,
    result,
    RGB_COLOUR_SPACE,
    CHROMA[isDeep ? "deep" : "shallow"][channels],
    options,
  );
  check();

  const decoded = wordAt(result);
  const width = heif._heif_image_get_width(decoded, INTERLEAVED_CHANNEL);
  const height = heif._heif_image_get_height(decoded, INTERLEAVED_CHANNEL);
  const rows = heif.HEAPU8.subarray(
    heif._heif_image_get_plane_readonly(decoded, INTERLEAVED_CHANNEL, result) >>> 0,
  );
  const stride = wordAt(result);
  const data = new (isDeep ? Uint16Array : Uint8Array)(width * height * channels);
  const [target, rowBytes] = [bufferOf(data), data.byteLength / height];
  for (let y = 0; y < height; y++) target.set(rows.subarray(y * stride, y * stride + rowBytes), y * rowBytes);
  const bits = heif._heif_image_get_bits_per_pixel_range(decoded, INTERLEAVED_CHANNEL);
  widen(data, 2 ** bits - 1);
  const image: RawImage = { data, width, height, channels };
  // libheif stretches a narrow range only on the way from luma and chroma.
  if (isGrey && (isNarrow ?? isCodedNarrow())) widenNarrowRange(image, bits);
  if (heif._heif_image_handle_is_premultiplied_alpha(handle)) divideByAlpha(image);
  return image;
}
