import { colourChannels, hasAlpha, type RawImage } from "../engine/image.js";
import { toneRange, withDepth, withoutAlpha } from "./convert.js";
import type { PictureFormat } from "./formats.js";
import { passesForSrgb } from "./metadata/colour-codes.js";
import { refreshedExif } from "./metadata/exif.js";
import type { Framing, LeftOut } from "./metadata/framing.js";
import { describesGrey, describesRgb } from "./metadata/icc.js";
import { refreshedPhotoshop } from "./metadata/photoshop.js";
import { refreshedXmp } from "./metadata/xmp.js";
import { withHolesAsTones } from "./no-data.js";
import type { Metadata } from "./picture.js";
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
}

export const CAPACITIES: Record<PictureFormat, Capacity> = {
  png: { name: "PNG", bits: 16, side: Infinity, alpha: true, grey: true },
  tiff: { name: "TIFF", bits: 16, side: Infinity, alpha: true, grey: true },
  fits: { name: "FITS", bits: 16, side: Infinity, alpha: false, grey: true },
  jpeg: { name: "JPEG", bits: 8, side: 65500, alpha: false, grey: true },
  webp: { name: "WebP", bits: 8, side: 16383, alpha: true, grey: false },
  avif: { name: "AVIF", bits: 12, side: 16384, alpha: true, grey: false },
};

/** Makes a page into what `format` can hold, and adds to `notices` whatever is lost or changed on the way. */
export function fitSamples(
  restored: RawImage,
  { storage, noData, depth: asked }: Metadata,
  format: PictureFormat,
  notices: Set<string>,
): RawImage {
  const { name, bits, side, alpha, grey } = CAPACITIES[format];
  const isTones = storage !== undefined && hasFullScale(storage);
  const page = noData && isTones && !asked ? withHolesAsTones(restored, storage, noData) : restored;
  if (Math.max(page.width, page.height) > side) {
    throw new Error(
      `${page.width}×${page.height} is over ${name}'s limit of ${side} pixels a side; use .png or .tif`,
    );
  }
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
  if (page.data instanceof Float32Array && format !== "fits") {
    // Where zero is white in a page of numbers, that is only how they are shown.
    if (storage?.inverted && !isTones) [range.black, range.white] = [range.white, range.black];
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

/** The metadata made true of the written page. A TIFF's own is left to its writer, which sees all the pages. */
export function refreshedMetadata(
  source: Metadata,
  framing: Framing,
  format: PictureFormat,
  leftOut: LeftOut,
): Metadata {
  const { exif, xmp, photoshop, pngChunks, storage } = source;
  for (const words of source.leftOut ?? []) leftOut.add(words);
  return {
    ...source,
    exif: exif && refreshedExif(exif, framing, source.density),
    xmp: xmp && refreshedXmp(xmp, framing, storage?.cmyk, leftOut),
    photoshop: photoshop && refreshedPhotoshop(photoshop, framing, leftOut),
    pngChunks: pngChunks && refreshedPngChunks(pngChunks, framing, format === "png", leftOut),
  };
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
    if (colourCodes && !passesForSrgb(colourCodes) && (!metadata.icc || colourCodes.narrowRange))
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
