import { RestoreError } from "../engine/errors.js";
import { colourChannels, hasAlpha, type RawImage, type Size } from "../engine/image.js";
import type { Codecs } from "./codecs.js";
import { toneRange, withDepth, withoutAlpha } from "./convert.js";
import type { PictureFormat } from "./formats.js";
import { BLOBS, mayHoldPicture } from "./metadata/blobs.js";
import { isDisplayP3, passesForSrgb } from "./metadata/colour-codes.js";
import { refreshedExif } from "./metadata/exif.js";
import type { Framing, LeftOut } from "./metadata/framing.js";
import { describesGrey, describesRgb } from "./metadata/icc.js";
import { refreshedPhotoshop } from "./metadata/photoshop.js";
import { refreshedXmp } from "./metadata/xmp.js";
import { withHolesAsTones } from "./no-data.js";
import type { Levels, Metadata, Picture, Storage } from "./picture.js";
import { refreshedPngChunks } from "./png/metadata.js";
import { hasFullScale } from "./tiff/layout.js";
import { onlyInTiff } from "./tiff/metadata.js";

interface Capacity {
  name: string;
  /** For whole numbers. Only TIFF and FITS hold floats. */
  bits: number;
  side: number;
  alpha: boolean;
  grey: boolean;
  /** And with them floats. */
  pages?: boolean;
}

export const CAPACITIES: Record<PictureFormat, Capacity> = {
  png: { name: "PNG", bits: 16, side: Infinity, alpha: true, grey: true },
  tiff: { name: "TIFF", bits: 16, side: Infinity, alpha: true, grey: true, pages: true },
  fits: { name: "FITS", bits: 16, side: Infinity, alpha: false, grey: true, pages: true },
  dng: { name: "DNG", bits: 16, side: Infinity, alpha: false, grey: true },
  jpeg: { name: "JPEG", bits: 8, side: 65500, alpha: false, grey: true },
  webp: { name: "WebP", bits: 8, side: 16383, alpha: true, grey: false },
  avif: { name: "AVIF", bits: 12, side: 16384, alpha: true, grey: false },
};

/** Throws unless `format` can hold these pages, or `crop` of them, so that they can be refused before any work. */
export function checkWritableAs(
  format: PictureFormat,
  { pages, metadata }: Pick<Picture, "pages" | "metadata">,
  crop?: Size,
): void {
  if (format === "dng" && !metadata[0]?.raw)
    throw new RestoreError("INVALID_OPTION", "a DNG is written only from camera raw; use .tif");
  const { name, side } = CAPACITIES[format];
  const { width, height } = crop ?? pages[0];
  if (Math.max(width, height) <= side) return;
  throw new RestoreError(
    "LIMIT_EXCEEDED",
    `${width}×${height} is over ${name}'s limit of ${side} pixels a side; use .png or .tif`,
  );
}

/** Whether a measurement's restored peaks pass what its file's whole numbers can hold. */
export function outgrowsStorage(page: RawImage, { storage, white, fits }: Metadata): boolean {
  const { data, channels } = page;
  if (!(data instanceof Float32Array) || !storage) return false;
  // Tones come back as floats for no other reason, unless they were read so, for their holes.
  if (hasFullScale(storage)) return white !== undefined;
  const { lowest, highest, step } = fits?.levels ?? levelsOf(storage);
  const colours = colourChannels(page);
  // Noise that dips under zero is no light, and is cut off as the camera would.
  const [bottom, top] = [lowest < 0 ? lowest - step : -Infinity, highest + step];
  return data.some((value, at) => (value > top || value < bottom) && at % channels < colours);
}

export function levelsOf({ kind, bits }: Storage, zero = 0, scale = 1): Levels {
  if (kind === "float") return { lowest: -Infinity, highest: Infinity, step: 0 };
  const first = kind === "signed" ? -(2 ** (bits - 1)) : 0;
  const ends = [first, first + 2 ** bits - 1].map((level) => zero + scale * level);
  return { lowest: Math.min(...ends), highest: Math.max(...ends), step: Math.abs(scale) };
}

/** Makes a page into what `format` can hold, and adds to `notices` whatever is lost or changed on the way. */
export function fitSamples(
  restored: RawImage,
  { storage, noData, white: tonesWhite, depth: asked }: Metadata,
  format: PictureFormat,
  notices: Set<string>,
): RawImage {
  const { name, bits, alpha, grey } = CAPACITIES[format];
  const isTones = storage !== undefined && hasFullScale(storage);
  const page = noData && isTones && !asked ? withHolesAsTones(restored, storage, noData) : restored;
  if (storage?.palette) notices.add("its palette cannot hold restored tones, so it is written without one");
  else if (storage && storage.bits < 8)
    notices.add(`its ${storage.bits}-bit samples are written as 8-bit, to hold restored tones`);
  if (asked === "float" && isTones && storage.bits > 8 && storage.bits < 16)
    notices.add(
      `its ${storage.bits}-bit values are scaled to 16 bits: ${2 ** storage.bits - 1} becomes 65535`,
    );
  if (format === "tiff") {
    if (storage?.kind === "float" && storage.bits === 16)
      notices.add("its 16-bit floats are written as 32-bit");
    return page;
  }

  let fitted = page;
  const range = toneRange(page);
  if (page.data instanceof Float32Array && format !== "fits" && tonesWhite) {
    notices.add(
      `${name} cannot hold floats: written with ${bits} bits, and nothing past white; .tif keeps the values`,
    );
    fitted = withDepth(page, bits > 8 ? 16 : 8, { black: 0, white: tonesWhite });
  } else if (page.data instanceof Float32Array && format !== "fits") {
    // Where zero is white in a page of numbers, that is only how they are shown.
    if (storage?.inverted && !isTones) [range.black, range.white] = [range.white, range.black];
    const [black, white] = [range.black, range.white].map((value) => Number(value.toPrecision(6)));
    const kind =
      storage && storage.kind !== "float" && !isTones && !asked
        ? `${storage.bits}-bit ${storage.kind}`
        : "float";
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

/** The metadata made true of the written page. A TIFF's own is left to its writer, which sees all the pages. */
export function refreshedMetadata(
  source: Metadata,
  framing: Framing,
  format: PictureFormat,
  leftOut: LeftOut,
): Metadata {
  const { exif, xmp, photoshop, pngChunks, jpegComments, storage } = source;
  const attachments = format === "jpeg" && !framing.isCropped ? source.attachments : undefined;
  for (const words of [...(source.leftOut ?? []), ...(attachments ? [] : (source.attachments?.words ?? []))])
    leftOut.add(words);
  const comments = jpegComments?.filter((comment) => !framing.isCropped || !mayHoldPicture(comment));
  if (format === "jpeg" && comments?.length !== jpegComments?.length) leftOut.add(BLOBS);
  return {
    ...source,
    exif: exif && refreshedExif(exif, framing, source.density, leftOut),
    attachments,
    jpegComments: comments,
    xmp: xmp && refreshedXmp(xmp, framing, { storage, attachments }, leftOut),
    photoshop: photoshop && refreshedPhotoshop(photoshop, framing, leftOut),
    pngChunks: pngChunks && refreshedPngChunks(pngChunks, framing, format === "png", leftOut),
  };
}

/** The codes outrank a profile beside them. For a format that has no place for codes, a profile says what they say. */
export async function withProfileForCodes(
  metadata: Metadata,
  format: PictureFormat,
  codecs: Codecs,
): Promise<Metadata> {
  const { colourCodes: codes, pngChunks } = metadata;
  if (!codes || (format === "png" && pngChunks)) return metadata;
  if (passesForSrgb(codes)) return { ...metadata, icc: undefined, colourCodes: undefined };
  // In an AVIF it is the profile that would count.
  if (format === "avif" && !codes.narrowRange) return { ...metadata, icc: undefined };
  const icc = isDisplayP3(codes) && !codes.narrowRange && (await codecs.displayP3Profile?.());
  return icc ? { ...metadata, icc, colourCodes: undefined } : metadata;
}

/** Drops a profile that `format` cannot hold for `page`, and adds to `notices` all that it has no place for. */
export function fitMetadata(
  page: RawImage,
  source: Metadata,
  format: PictureFormat,
  notices: Set<string>,
): Metadata {
  const { name, grey } = CAPACITIES[format];
  const metadata = { ...source };
  const shift = "so its colours may look different";
  const suitsPage = colourChannels(page) === 1 && grey ? describesGrey : describesRgb;
  // A PNG is invalid with a profile of the wrong model. JPEG and TIFF take over whatever they came with.
  if (metadata.icc && format !== "jpeg" && format !== "tiff" && !suitsPage(metadata.icc)) {
    notices.add(`${name} cannot hold its ICC profile with these channels, ${shift}`);
    metadata.icc = undefined;
  }
  const { colourCodes, unusualGamma, tiff } = metadata;
  if (format !== "png") {
    if (colourCodes && (format !== "avif" || colourCodes.narrowRange))
      notices.add(`${name} cannot hold its colour space codes (CICP), ${shift}; .png keeps them`);
    if (unusualGamma)
      notices.add(`${name} cannot hold its gamma of ${unusualGamma.toFixed(2)}, ${shift}; .png keeps it`);
    if (metadata.hasUnusualPrimaries)
      notices.add(`${name} cannot hold its chromaticities, ${shift}; .png keeps them`);
  }
  for (const words of tiff && format !== "tiff" ? onlyInTiff(tiff, metadata) : [])
    notices.add(`${name} cannot hold its ${words}, which .tif keeps`);
  if (metadata.fits && format !== "fits")
    notices.add(`${name} cannot hold its FITS header, which .fits keeps`);
  if (format === "fits" && (metadata.icc || metadata.exif || metadata.xmp || metadata.photoshop))
    notices.add(`${name} cannot hold its colour profile, EXIF, XMP or captions, which .tif keeps`);
  if (metadata.photoshop && (format === "webp" || format === "avif"))
    notices.add(
      `${name} cannot hold its IPTC captions and Photoshop resources, which .jpg, .png and .tif keep`,
    );
  return metadata;
}
