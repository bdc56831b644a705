import { RestoreError } from "../engine/errors.js";
import type { RawImage } from "../engine/image.js";
import { writeAtomically } from "./atomic.js";
import { CAPACITIES, fitMetadata, fitSamples } from "./fit.js";
import { outputFormat, type PictureFormat } from "./formats.js";
import type { Picture } from "./picture.js";
import { causeOf } from "./system-error.js";

interface WriteOptions {
  /** The pages are exactly the source's, so a file of the same format is copied: encoding again could only lose. */
  unchanged?: boolean;
  /** The most cores that compressing a PNG or TIFF may keep busy. The bytes do not depend on it. */
  threads?: number;
}

/** Where the pages came from. Its own pixels are not needed. */
type Source = Pick<Picture, "format" | "metadata" | "original">;

/** Writes whole or not at all, in the format of the extension. Returns notices of what that format could not hold. */
export async function writePicture(
  path: string,
  pages: RawImage[],
  source?: Source,
  options: WriteOptions = {},
): Promise<string[]> {
  const notices = new Set<string>();
  await writeAtomically(path, encode(outputFormat(path), pages, source, options, notices));
  return [...notices];
}

export async function encodePicture(
  format: PictureFormat,
  pages: RawImage[],
  source?: Source,
  options: WriteOptions = {},
): Promise<{ data: Buffer; notices: string[] }> {
  const notices = new Set<string>();
  const parts: Uint8Array[] = [];
  try {
    for await (const part of encode(format, pages, source, options, notices)) parts.push(part);
  } catch (error) {
    throw new RestoreError("WRITE_FAILED", `the picture cannot be encoded: ${causeOf(error)}`, {
      cause: error,
    });
  }
  return { data: Buffer.concat(parts), notices: [...notices] };
}

async function* encode(
  format: PictureFormat,
  allPages: RawImage[],
  source: Source | undefined,
  { unchanged, threads }: WriteOptions,
  notices: Set<string>,
): AsyncGenerator<Uint8Array> {
  if (unchanged && source?.original && source.format === format) return yield source.original;
  const kept = format === "tiff" ? allPages : allPages.slice(0, 1);
  if (kept.length < allPages.length) {
    notices.add(
      `${CAPACITIES[format].name} cannot hold pages: only the first of ${allPages.length} is written; .tif keeps them all`,
    );
  }
  const sourceOf = (page: number) => source?.metadata[page] ?? {};
  const pages = kept.map((page, number) => fitSamples(page, sourceOf(number), format, notices));
  const metadata = pages.map((page, number) => fitMetadata(page, sourceOf(number), format, notices));
  if (format === "tiff") return yield* (await import("./tiff/write.js")).encodeTiff(pages, metadata, threads);
  yield* (await SINGLE_PAGE_ENCODERS[format]())(pages[0], metadata[0], threads);
}

/** Loaded on demand, to keep start-up short. */
const SINGLE_PAGE_ENCODERS = {
  png: async () => (await import("./png/write.js")).encodePng,
  jpeg: async () => (await import("./jpeg.js")).encodeJpeg,
  webp: async () => (await import("./web-formats.js")).encodeWebp,
  avif: async () => (await import("./web-formats.js")).encodeAvif,
};
