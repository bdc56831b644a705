import { RestoreError } from "../engine/errors.js";
import type { RawImage, Region } from "../engine/image.js";
import type { Depth } from "../engine/pipeline/depth.js";
import type { Access } from "./access.js";
import { writeAtomically } from "./atomic.js";
import { CAPACITIES, fitMetadata, fitSamples, refreshedMetadata } from "./fit.js";
import type { Treatment } from "./fits/write.js";
import { outputFormat, type PictureFormat } from "./formats.js";
import { framingOf, type LeftOut } from "./metadata/framing.js";
import { joinParts, type Parts } from "./parts.js";
import type { Picture } from "./picture.js";
import { type FileRecord, recordText, sealed } from "./record.js";
import { causeOf } from "./system-error.js";
import type { FittedPage } from "./tiff/sheets.js";

interface WriteOptions {
  /** The pages are exactly the source's, so a file of the same format is copied: encoding again could only lose. */
  unchanged?: boolean;
  /** The part of the source that the pages show, so that places in its metadata can follow. */
  crop?: Region;
  /** The pages were converted to this depth on purpose, so they do not go back into the source's sample type. */
  depth?: Depth;
  /** What was done to each page, for a format that keeps a history. */
  outcomes?: Treatment[];
  /** The most cores that compressing a PNG or TIFF may keep busy. The bytes do not depend on it. */
  threads?: number;
  /** Goes into the file, with its digest. A copy of the source has none. */
  record?: FileRecord;
  /** Who may read the file. By default, whoever may read the source. */
  access?: Access;
}

/** Where the pages came from. Its own pixels are not needed. */
type Source = Pick<Picture, "format" | "metadata" | "original" | "access">;

/** Writes whole or not at all, in the format of the extension. Returns notices of what that format could not hold. */
export async function writePicture(
  path: string,
  pages: RawImage[],
  source?: Source,
  options: WriteOptions = {},
): Promise<string[]> {
  const notices = new Set<string>();
  const parts = encodeSealed(outputFormat(path), pages, source, options, notices);
  await writeAtomically(path, parts, options.access ?? source?.access);
  return [...notices];
}

export async function encodePicture(
  format: PictureFormat,
  pages: RawImage[],
  source?: Source,
  options: WriteOptions = {},
): Promise<{ data: Buffer; notices: string[] }> {
  const notices = new Set<string>();
  try {
    return {
      data: await joinParts(encodeSealed(format, pages, source, options, notices)),
      notices: [...notices],
    };
  } catch (error) {
    throw new RestoreError("WRITE_FAILED", `the picture cannot be encoded: ${causeOf(error)}`, {
      cause: error,
    });
  }
}

function encodeSealed(...[format, pages, source, options, notices]: Parameters<typeof encode>): Parts {
  const parts = encode(format, pages, source, options, notices);
  return options.record ? sealed(parts) : parts;
}

async function* encode(
  format: PictureFormat,
  allPages: RawImage[],
  source: Source | undefined,
  { unchanged, crop, depth, outcomes, threads, record }: WriteOptions,
  notices: Set<string>,
): AsyncGenerator<Uint8Array> {
  if (unchanged && !depth && source?.original && source.format === format) return yield source.original;
  const kept = format === "tiff" || format === "fits" ? allPages : allPages.slice(0, 1);
  if (kept.length < allPages.length) {
    notices.add(
      `${CAPACITIES[format].name} cannot hold pages: only the first of ${allPages.length} is written; .tif keeps them all`,
    );
  }
  const leftOut: LeftOut = new Set();
  const pages = kept.map((page, number): FittedPage => {
    const stored = {
      ...source?.metadata[number],
      depth,
      record: record && number === 0 ? recordText(record) : undefined,
    };
    const framing = framingOf(page, stored, crop);
    const image = fitSamples(page, stored, format, notices);
    const metadata = fitMetadata(image, refreshedMetadata(stored, framing, format, leftOut), format, notices);
    return { image, metadata, framing };
  });
  if (format === "fits")
    yield* (await import("./fits/write.js")).encodeFits(pages, { crop, outcomes, notices });
  else yield* await encodeFitted(format, pages, leftOut, threads);
  for (const words of leftOut) notices.add(`it is written without its ${words}`);
}

/** The encoders load on demand, to keep start-up short. */
async function encodeFitted(
  format: PictureFormat,
  pages: FittedPage[],
  leftOut: LeftOut,
  threads?: number,
): Promise<AsyncGenerator<Uint8Array>> {
  const [{ image, metadata }] = pages;
  if (format === "tiff") return (await import("./tiff/write.js")).encodeTiff(pages, leftOut, threads);
  if (format === "jpeg") return (await import("./jpeg/write.js")).encodeJpeg(image, metadata, leftOut);
  if (format === "png") return (await import("./png/write.js")).encodePng(image, metadata, threads);
  const { encodeWebp, encodeAvif } = await import("./web-formats.js");
  return (format === "webp" ? encodeWebp : encodeAvif)(image, metadata, threads);
}
