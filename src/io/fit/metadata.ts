import { colourChannels, type RawImage } from "../../engine/image.js";
import type { Depth } from "../../engine/pipeline/depth.js";
import type { Codecs } from "../codecs.js";
import type { PictureFormat } from "../formats.js";
import { BLOBS, mayHoldPicture } from "../metadata/blobs.js";
import { isDisplayP3, passesForSrgb } from "../metadata/colour-codes.js";
import { refreshedExif } from "../metadata/exif.js";
import type { Framing, LeftOut } from "../metadata/framing.js";
import { describesGrey, describesRgb } from "../metadata/icc.js";
import { refreshedPhotoshop } from "../metadata/photoshop.js";
import { refreshedXmp } from "../metadata/xmp.js";
import type { Metadata } from "../picture.js";
import { refreshedPngChunks } from "../png/metadata.js";
import { NO_DATA_VALUE, onlyInTiff } from "../tiff/metadata.js";
import { CAPACITIES } from "./capacities.js";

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

/** In whole numbers that were asked for, missing samples are 0 and the rest is scaled, so another marker is untrue. */
export function withDepthAsked(metadata: Metadata, depth: Depth | undefined, leftOut: LeftOut): Metadata {
  const { noData, white } = metadata;
  const isConverted = typeof depth === "number" && white !== 2 ** depth - 1;
  if (!noData || noData.value === 0 || !isConverted) return { ...metadata, depth };
  leftOut.add(NO_DATA_VALUE);
  return { ...metadata, depth, noData: undefined };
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
