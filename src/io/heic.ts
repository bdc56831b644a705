import { createRequire } from "node:module";
import type { RawImage } from "../engine/image.js";
import { bufferOf, widen } from "./bytes.js";
import { withFewestChannels } from "./convert.js";
import { commonMetadata, type Header, readHeader } from "./decode.js";
import { checkPixelCount, damaged, unsupported } from "./faults.js";
import { heifColourCodes, heifExtras } from "./heif-boxes.js";
import { isDisplayP3 } from "./metadata/colour-codes.js";
import { exifOrientation } from "./metadata/exif.js";
import { describesGrey } from "./metadata/icc.js";
import type { StoredPage } from "./picture.js";
import { loadSharp } from "./sharp.js";
import { divideByAlpha } from "./tiff/tones.js";

type Opaque = object;

interface Failure {
  code: Opaque;
  message: string;
}

/** The part of libheif's bindings that is used. Its own typings leave the results untyped. */
interface Libheif {
  heif_error_code: Record<string, Opaque>;
  heif_colorspace: Record<string, Opaque>;
  heif_chroma: Record<string, Opaque>;
  heif_context_alloc(): Opaque;
  heif_context_read_from_memory(context: Opaque, file: Uint8Array): Failure;
  heif_js_context_get_primary_image_handle(context: Opaque): Opaque | Failure;
  heif_image_handle_is_premultiplied_alpha(handle: Opaque): number;
  heif_js_decode_image2(
    handle: Opaque,
    colourSpace: Opaque,
    chroma: Opaque,
  ): Failure | { width: number; height: number; channels: { data: Uint8Array; stride: number }[] };
}

/** sharp reads a HEIC's header and metadata, but is built without a decoder for its pixels. */
export async function readHeic(bytes: Uint8Array): Promise<StoredPage[]> {
  // A large photograph has more tiles than sharp allows by default. With no page named, it reads the main one.
  const header = await readHeader(bytes, { unlimited: true });
  checkPixelCount([header]);
  const metadata = { ...commonMetadata(header), leftOut: heifExtras(bytes) };
  const codes = header.icc ? undefined : heifColourCodes(bytes);
  // JPEG, which a HEIC becomes, can name its colours only by a profile.
  if (codes && isDisplayP3(codes)) metadata.icc = await displayP3Profile();
  else metadata.colourCodes = codes;
  const decoded = decodePixels(bytes, header);
  const others = (header.pages ?? 1) - 1;
  return [
    {
      image: describesGrey(metadata.icc) ? withFewestChannels(decoded, true) : decoded,
      orientation: exifOrientation(metadata.exif) ?? 1,
      isUpright: true,
      metadata,
      notices: others > 0 ? [`only the main one of its ${others + 1} pictures is read`] : [],
    },
  ];
}

async function displayP3Profile(): Promise<Uint8Array | undefined> {
  const create = { width: 1, height: 1, channels: 3, background: "black" } as const;
  return (await readHeader(await loadSharp()({ create }).withIccProfile("p3").png().toBuffer())).icc;
}

/** Upright, by the container's own record of the way up, which overrules EXIF. */
function decodePixels(bytes: Uint8Array, { hasAlpha, bitsPerSample: bits = 8 }: Header): RawImage {
  // WebAssembly's memory never shrinks, so each file gets an instance, which is dropped whole with all that it holds.
  const start = createRequire(import.meta.url)("libheif-js/libheif-wasm/libheif.js");
  const heif: Libheif = start({ print: () => {}, printErr: () => {} });
  const context = heif.heif_context_alloc();
  const opened = heif.heif_context_read_from_memory(context, bytes);
  if (opened.code !== heif.heif_error_code.heif_error_Ok) throw faultOf(opened);
  const handle = heif.heif_js_context_get_primary_image_handle(context);
  if ("code" in handle) throw faultOf(handle);
  const layout = bits > 8 ? `RRGGBB${hasAlpha ? "AA" : ""}_LE` : `RGB${hasAlpha ? "A" : ""}`;
  const decoded = heif.heif_js_decode_image2(
    handle,
    heif.heif_colorspace.heif_colorspace_RGB,
    heif.heif_chroma[`heif_chroma_interleaved_${layout}`],
  );
  if ("code" in decoded) throw faultOf(decoded);

  const { width, height } = decoded;
  const [{ data: rows, stride }] = decoded.channels;
  const channels = hasAlpha ? 4 : 3;
  const data = new (bits > 8 ? Uint16Array : Uint8Array)(width * height * channels);
  const [target, rowBytes] = [bufferOf(data), data.byteLength / height];
  for (let y = 0; y < height; y++) target.set(rows.subarray(y * stride, y * stride + rowBytes), y * rowBytes);
  widen(data, 2 ** Math.max(8, bits) - 1);
  const image: RawImage = { data, width, height, channels };
  if (heif.heif_image_handle_is_premultiplied_alpha(handle)) divideByAlpha(image);
  return image;
}

function faultOf({ message }: Failure): Error {
  const [detail] = message.trim().split("\n");
  return /^Unsupported|plugin/i.test(detail) && !/^Decoder plugin/.test(detail)
    ? unsupported(`its encoding (${detail})`)
    : damaged(detail);
}
