import { RestoreError } from "../checks/errors.js";
import type { RawImage } from "../engine/image.js";
import type { Codecs } from "./codecs.js";
import { CAPACITIES } from "./fit/capacities.js";
import { type FitOptions, type FittedPage, fitPages } from "./fit/pages.js";
import type { Treatment } from "./fits/write.js";
import type { PictureFormat } from "./formats.js";
import type { LeftOut } from "./metadata/framing.js";
import { withRecordProperty } from "./metadata/xmp.js";
import { joinParts, type Parts } from "./parts.js";
import type { Picture } from "./picture.js";
import type { RawMetadata } from "./raw/read.js";
import { recordText, sealed } from "./record.js";
import { causeOf } from "./system-error.js";

export interface EncodeOptions extends FitOptions {
  /** The pages are exactly the source's, so a file of the same format is copied: encoding again could only lose. */
  unchanged?: boolean;
  /** What was done to each page, for a format that keeps a history. */
  outcomes?: Treatment[];
  /** The most cores that compressing a TIFF may keep busy. The bytes do not depend on it. */
  threads?: number;
  /** 1 to 100, for JPEG, WebP and AVIF. */
  quality?: number;
}

/** Where the pages came from. Its own pixels are not needed. */
export type Source = Pick<Picture, "format" | "metadata" | "original" | "access">;

type Yield = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** With full-resolution colour, these keep the fine detail that restoring has just brought back. */
export const QUALITIES = { jpeg: 95, webp: 95, avif: 92 };

export async function encodePages(
  codecs: Codecs,
  format: PictureFormat,
  pages: RawImage[],
  source?: Source,
  options: EncodeOptions = {},
): Promise<{ data: Buffer; notices: string[] }> {
  const notices = new Set<string>();
  try {
    const data = await joinParts(encodeParts(codecs, format, pages, source, options, notices));
    return { data, notices: [...notices] };
  } catch (error) {
    throw new RestoreError("WRITE_FAILED", `the picture cannot be encoded: ${causeOf(error)}`, {
      cause: error,
    });
  }
}

/** Once the parts are taken, `notices` holds what the format could not. */
export function encodeParts(
  codecs: Codecs,
  format: PictureFormat,
  pages: RawImage[],
  source: Source | undefined,
  options: EncodeOptions,
  notices: Set<string>,
): Parts {
  const { unchanged, depth, quality, record, voxel } = options;
  const asksForChange = depth || (quality && format in QUALITIES) || (voxel && CAPACITIES[format].pages);
  const copy = unchanged && !asksForChange && source?.format === format ? source.original : undefined;
  const { hasSidecar, xmp, storage } = source?.metadata[0] ?? {};
  if (copy && !hasSidecar) return [copy];
  if (copy && storage?.lossy && format !== "jpeg") {
    notices.add(
      "it is copied without its sidecar's ratings and keywords, since adding them would cost quality",
    );
    return [copy];
  }
  async function* parts() {
    if (copy && xmp && format === "jpeg")
      return yield* (await import("./jpeg/write.js")).withXmp(copy, xmp, record && recordText(record));
    const leftOut: LeftOut = new Set();
    const fitted = await fitPages(codecs, format, pages, source?.metadata ?? [], options, notices, leftOut);
    yield* await encodeFitted(codecs, format, fitted, options, notices, leftOut);
    for (const words of leftOut) notices.add(`it is written without its ${words}`);
  }
  return record ? sealed(parts()) : parts();
}

/** The encoders load on demand, to keep start-up short. */
async function encodeFitted(
  { encoders }: Codecs,
  format: PictureFormat,
  pages: FittedPage[],
  { crop, outcomes, threads, quality }: EncodeOptions,
  notices: Set<string>,
  leftOut: LeftOut,
): Promise<Yield> {
  const [{ image, metadata }] = pages;
  switch (format) {
    case "tiff":
      return (await import("./tiff/write.js")).encodeTiff(pages, leftOut, threads);
    case "dng": {
      const linear = (await import("./raw/dng.js")).asLinearDng(pages[0], metadata.raw as RawMetadata);
      return (await import("./tiff/write.js")).encodeTiff([linear], leftOut);
    }
    case "fits":
      return (await import("./fits/write.js")).encodeFits(pages, { crop, outcomes, notices, leftOut });
    case "png":
      return (await import("./png/write.js")).taggedPng(await encoders.png(image), metadata);
    case "jpeg": {
      const bare = await encoders.jpeg(image, quality ?? QUALITIES.jpeg);
      return (await import("./jpeg/write.js")).taggedJpeg(bare, metadata, leftOut);
    }
    default: {
      const encode = encoders[format];
      if (!encode) throw new Error(`${CAPACITIES[format].name} cannot be written here`);
      const { record, xmp, storage, colourCodes } = metadata;
      const tags = { ...metadata, xmp: record ? withRecordProperty(xmp, record) : xmp };
      const usual = format === "avif" || storage?.lossy ? QUALITIES[format] : undefined;
      const file = await encode(image, tags, quality ?? usual);
      return [
        format === "avif" && colourCodes
          ? (await import("./heif/write.js")).withColourCodes(file, colourCodes)
          : file,
      ];
    }
  }
}
