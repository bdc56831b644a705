import { colourChannels, hasAlpha, type RawImage } from "../engine/image.js";
import { hasText } from "./bytes.js";
import { toneRange, withDepth, withoutAlpha } from "./convert.js";
import { refreshedExif } from "./exif.js";
import type { PictureFormat } from "./formats.js";
import { JPEG_CAPACITY } from "./jpeg.js";
import type { Metadata } from "./picture.js";
import { TAG } from "./tiff/tags.js";

interface Capacity {
  name: string;
  /** For whole numbers. Only TIFF holds floats. */
  bits: number;
  side: number;
  alpha: boolean;
  grey: boolean;
}

export const CAPACITIES: Record<PictureFormat, Capacity> = {
  png: { name: "PNG", bits: 16, side: Infinity, alpha: true, grey: true },
  tiff: { name: "TIFF", bits: 16, side: Infinity, alpha: true, grey: true },
  jpeg: { name: "JPEG", bits: 8, side: 65500, alpha: false, grey: true },
  webp: { name: "WebP", bits: 8, side: 16383, alpha: true, grey: false },
  avif: { name: "AVIF", bits: 12, side: 16384, alpha: true, grey: false },
};

/** Where an ICC profile names the colour model that it describes. */
const ICC_MODEL_OFFSET = 16;

/** Makes a page into what `format` can hold, and adds to `notices` whatever is lost or changed on the way. */
export function fitSamples(
  page: RawImage,
  { storage }: Metadata,
  format: PictureFormat,
  notices: Set<string>,
): RawImage {
  const { name, bits, side, alpha, grey } = CAPACITIES[format];
  if (Math.max(page.width, page.height) > side) {
    throw new Error(
      `${page.width}×${page.height} is over ${name}'s limit of ${side} pixels a side; use .png or .tif`,
    );
  }
  if (storage?.palette) notices.add("its palette cannot hold restored tones, so it is written without one");
  else if (storage && storage.bits < 8)
    notices.add(`its ${storage.bits}-bit samples are written as 8-bit, to hold restored tones`);
  if (format === "tiff") {
    if (storage?.kind === "float" && storage.bits === 16)
      notices.add("its 16-bit floats are written as 32-bit");
    return page;
  }

  let fitted = page;
  const range = toneRange(page);
  if (page.data instanceof Float32Array) {
    const [black, white] = [range.black, range.white].map((value) => Number(value.toPrecision(6)));
    const kind = storage && storage.kind !== "float" ? `${storage.bits}-bit ${storage.kind}` : "float";
    notices.add(
      `${name} cannot hold ${kind} samples: written with ${bits} bits, ${black} as black and ${white} as white; .tif keeps the values`,
    );
    fitted = withDepth(page, bits > 8 ? 16 : 8, range);
  } else if (page.data instanceof Uint16Array) {
    const depth = storage && storage.bits > 8 ? storage.bits : 16;
    if (depth > bits)
      notices.add(`${name} cannot hold ${depth} bits: written with ${bits}; .png or .tif keeps them`);
    if (bits === 8) fitted = withDepth(page, 8, range);
  }
  if (!grey && colourChannels(page) === 1) notices.add(`${name} holds grey as three equal channels`);
  if (alpha || !hasAlpha(page)) return fitted;
  notices.add(`${name} cannot hold alpha: the picture is laid over white; .png or .tif keeps it`);
  return withoutAlpha(fitted);
}

/** The metadata that `format` can hold and that is true of `page`. */
export function fitMetadata(
  page: RawImage,
  source: Metadata,
  format: PictureFormat,
  notices: Set<string>,
): Metadata {
  const { name, grey } = CAPACITIES[format];
  const metadata = { ...source, exif: source.exif && refreshedExif(source.exif, page) };
  const shift = "so its colours may look different";
  const model = colourChannels(page) === 1 && grey ? "GRAY" : "RGB ";
  // A PNG is invalid with a profile of the wrong model. JPEG and TIFF take over whatever they came with.
  if (
    metadata.icc &&
    format !== "jpeg" &&
    format !== "tiff" &&
    !hasText(metadata.icc, model, ICC_MODEL_OFFSET)
  ) {
    notices.add(`${name} cannot hold its ICC profile with these channels, ${shift}`);
    metadata.icc = undefined;
  }
  if (metadata.colourCodes && format !== "png" && !metadata.icc)
    notices.add(`${name} cannot hold its colour space codes (CICP), ${shift}; .png keeps them`);
  if (metadata.unusualGamma && format !== "png")
    notices.add(
      `${name} cannot hold its gamma of ${metadata.unusualGamma.toFixed(2)}, ${shift}; .png keeps it`,
    );
  if (format !== "tiff" && metadata.tiff?.entries.some(({ tag }) => tag === TAG.colourMap)) {
    notices.add(`its ImageJ colour table is not written to ${name}; .tif keeps it`);
  }
  for (const kind of ["exif", "xmp", "icc"] as const) {
    if (format !== "jpeg" || (metadata[kind]?.length ?? 0) <= JPEG_CAPACITY[kind]) continue;
    notices.add(`its ${kind.toUpperCase()} data is too large for JPEG and is left out`);
    metadata[kind] = undefined;
  }
  return metadata;
}
