import { fullScale } from "../engine/image.js";
import { Budget } from "./budget.js";
import type { Codecs } from "./codecs.js";
import type { SourceFormat } from "./formats.js";
import { openExif, uprightMetadata } from "./metadata/exif.js";
import { checkXml } from "./metadata/xml.js";
import type { Metadata, Picture, StoredPage } from "./picture.js";
import { isRawTiff } from "./raw/detect.js";
import type { DecodeOptions, Reading } from "./reading.js";
import { recordOf } from "./record.js";
import { orientImage } from "./samples/orient.js";
import { formatOfBytes } from "./signature.js";

/** Decodes a file's bytes exactly or not at all. Its errors give the cause alone, and name no file. */
export async function decodePicture(
  bytes: Uint8Array,
  codecs: Codecs,
  options: DecodeOptions = {},
): Promise<Picture> {
  const signed = formatOfBytes(bytes);
  const format = signed === "tiff" && isRawTiff(bytes, options.fileName) ? "raw" : signed;
  const budget = new Budget(bytes.length, options.maxPixels);
  const stored = await readStoredPages(bytes, format, { ...options, codecs, budget });
  for (const { metadata } of stored) payForWriting(metadata, budget);
  const pages = stored.map(({ image, orientation, isUpright }) =>
    isUpright ? image : orientImage(image, orientation),
  );
  const metadata = stored.map(({ metadata, orientation }, page) => {
    const { width, height, data } = pages[page];
    const white = data.BYTES_PER_ELEMENT <= 2 ? fullScale(data) : undefined;
    return uprightMetadata({ ...metadata, white }, { width, height, orientation });
  });
  const converted = metadata.filter(({ storage }) => storage?.cmyk);
  for (const page of converted) page.icc = undefined;
  const isCopyable =
    format !== "raw" && converted.length === 0 && !stored.some((page) => page.namesFiles || page.isUnpacked);
  return {
    format,
    pages,
    metadata,
    original: isCopyable ? bytes : undefined,
    record: recordOf(bytes),
    notices: [...new Set(stored.flatMap(({ notices }) => notices))],
  };
}

/** Metadata is parsed when it is written, but a refusal should come before the work. */
function payForWriting({ exif, xmp, icc, photoshop, tiff }: Metadata, budget: Budget): void {
  budget.spend((openExif(exif)?.weight() ?? 0) + (icc?.length ?? 0) + (photoshop?.length ?? 0), "metadata");
  if (xmp) checkXml(xmp, budget, "XMP");
  for (const text of tiff?.descriptions ?? []) checkXml(Buffer.from(text, "latin1"), budget, "description");
}

/** The readers load on demand, to keep start-up short. */
async function readStoredPages(
  bytes: Uint8Array,
  format: SourceFormat,
  reading: Reading,
): Promise<StoredPage[]> {
  switch (format) {
    case "png":
      return (await import("./png/read.js")).readPng(bytes, reading);
    case "jpeg":
      return (await import("./jpeg/read.js")).readJpeg(bytes, reading);
    case "tiff":
      return (await import("./tiff/read.js")).readTiff(bytes, reading);
    case "raw":
      return (await import("./raw/read.js")).readRaw(bytes, reading);
    case "webp":
      return (await import("./webp.js")).readWebp(bytes, reading);
    case "heic":
    case "avif":
      return (await import("./heif/read.js")).readHeif(bytes, format, reading);
    case "gif":
      return (await import("./gif.js")).readGif(bytes, reading);
    case "fits":
      return (await import("./fits/read.js")).readFits(bytes, reading);
    case "bmp":
      return (await import("./bmp/read.js")).readBmp(bytes, reading);
    case "netpbm":
      return (await import("./netpbm.js")).readNetpbm(bytes, reading);
  }
}
