import type { RawImage, Region } from "../../engine/image.js";
import type { Depth } from "../../engine/pipeline/depth.js";
import type { Voxel } from "../../engine/volume/volume.js";
import type { Codecs } from "../codecs.js";
import type { PictureFormat } from "../formats.js";
import { type Framing, framingOf, type LeftOut } from "../metadata/framing.js";
import { MICROMETRE } from "../metadata/lengths.js";
import type { Density, Metadata } from "../picture.js";
import { type FileRecord, recordText } from "../record.js";
import { orientImage, undoing } from "../samples/orient.js";
import { CAPACITIES, checkWritableAs } from "./capacities.js";
import { fitMetadata, refreshedMetadata, withDepthAsked, withProfileForCodes } from "./metadata.js";
import { fitSamples, outgrowsStorage } from "./samples.js";

export interface FitOptions {
  /** The part of the source that the pages show, so that places in its metadata can follow. */
  crop?: Region;
  /** The pages were converted to this depth on purpose, so they do not go back into the source's sample type. */
  depth?: Depth;
  /** Overrules the source's scale. */
  voxel?: Voxel;
  /** Goes into the file, with its digest. A copy of the source has none. */
  record?: FileRecord;
}

/** A page, with metadata that is true of it. */
export interface FittedPage {
  image: RawImage;
  metadata: Metadata;
  framing: Framing;
}

/** Makes pages and their metadata into what `format` can hold. */
export async function fitPages(
  codecs: Codecs,
  format: PictureFormat,
  pages: RawImage[],
  stored: Metadata[],
  { crop, depth: asked, voxel, record }: FitOptions,
  notices: Set<string>,
  leftOut: LeftOut,
): Promise<FittedPage[]> {
  checkWritableAs(format, { pages, metadata: stored });
  const { name, pages: holdsPages } = CAPACITIES[format];
  const kept = holdsPages ? pages : pages.slice(0, 1);
  if (kept.length < pages.length)
    notices.add(
      `${name} cannot hold pages: only the first of ${pages.length} is written; .tif keeps them all`,
    );
  const isOutgrown = holdsPages && !asked && kept.some((page, at) => outgrowsStorage(page, stored[at] ?? {}));
  if (isOutgrown)
    notices.add("its restored values pass the range of its whole numbers, so it is written as floats");
  const depth = isOutgrown ? "float" : asked;
  const scale = voxel && { voxel, density: densityOfVoxel(voxel, format) };

  const fitted: FittedPage[] = [];
  for (const [number, upright] of kept.entries()) {
    const given = withDepthAsked({ ...stored[number], ...scale }, depth, leftOut);
    const own = await withProfileForCodes(given, format, codecs);
    const [page, source] = format === "jpeg" ? inRegisterWithAttachments(upright, own) : [upright, own];
    const framing = framingOf(page, source, crop);
    const image = fitSamples(page, source, format, notices);
    const metadata = fitMetadata(image, refreshedMetadata(source, framing, format, leftOut), format, notices);
    if (record && number === 0) metadata.record = recordText(record);
    fitted.push({ image, metadata, framing });
  }
  return fitted;
}

/** A gain map or a thermal camera's readings cannot be turned, so a whole picture that has them is turned back. */
function inRegisterWithAttachments(page: RawImage, metadata: Metadata): [RawImage, Metadata] {
  const { attachments, unturned, frame } = metadata;
  if (!attachments?.words.length || !unturned || framingOf(page, metadata, undefined).isCropped)
    return [page, metadata];
  const stored = orientImage(page, undoing(frame?.orientation));
  return [stored, { ...metadata, ...unturned, frame: { width: stored.width, height: stored.height } }];
}

/** A TIFF's description names its unit, which is the micrometre. */
function densityOfVoxel({ xy, y = xy }: Voxel, format: PictureFormat): Density {
  const length = format === "tiff" ? MICROMETRE : 1e4 * MICROMETRE;
  return { x: length / xy, y: length / y, unit: format === "tiff" ? "none" : "centimetre" };
}
