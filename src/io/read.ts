import { readFile, stat } from "node:fs/promises";
import { RestoreError } from "../engine/errors.js";
import { LIMITS } from "../engine/limits.js";
import { decodeSamples, type Header, readHeader } from "./decode.js";
import { densityOf, openExif, uprightMetadata, withoutExifPrefix } from "./exif.js";
import { animated, cameraRaw, checkPixelCount, overLimit } from "./faults.js";
import { isCameraRawPath, type PictureFormat } from "./formats.js";
import { orientImage } from "./orient.js";
import type { Metadata, Picture, StoredPage } from "./picture.js";
import { loadSharp } from "./sharp.js";
import { formatOfBytes } from "./signature.js";
import { causeOf } from "./system-error.js";
import { TAG } from "./tiff/tags.js";

/** Reads a file, or a file's bytes, exactly or not at all. Errors start with `name`. */
export async function readPicture(
  input: string | Uint8Array,
  name = typeof input === "string" ? input : "the picture's bytes",
): Promise<Picture> {
  try {
    return await decodePicture(typeof input === "string" ? await readBytes(input) : input);
  } catch (error) {
    const code = error instanceof RestoreError ? error.code : "UNREADABLE_INPUT";
    throw new RestoreError(code, `${name}: ${causeOf(error)}`, { cause: error });
  }
}

/** The pixels of all pages, from the header alone, to plan memory by. A rough figure or 0 where that cannot be read. */
export async function countPixels(path: string): Promise<number> {
  const file = await stat(path).catch(() => undefined);
  if (!file?.isFile()) return 0;
  try {
    const {
      width,
      height,
      pages = 1,
    } = await loadSharp()(path, { limitInputPixels: false, failOn: "none" }).metadata();
    return width * height * pages;
  } catch {
    // The TIFFs that sharp cannot open take well over a byte a pixel.
    return file.size;
  }
}

async function readBytes(path: string): Promise<Uint8Array> {
  const { size } = await stat(path);
  if (isCameraRawPath(path)) throw cameraRaw();
  if (size > LIMITS.fileBytes) throw overLimit(`its size of ${(size / 2 ** 30).toFixed(1)} GiB`, "2 GiB");
  return readFile(path);
}

/** Its errors give the cause alone, and name no file. */
export async function decodePicture(bytes: Uint8Array): Promise<Picture> {
  const format = formatOfBytes(bytes);
  const stored =
    format === "tiff"
      ? await (await import("./tiff/read.js")).readTiff(bytes)
      : [await readSinglePage(bytes, format)];
  const metadata = stored.map((page) => uprightMetadata(page.metadata, page.orientation));
  const converted = metadata.filter(({ storage }) => storage?.cmyk);
  for (const page of converted) page.icc = undefined;
  return {
    format,
    pages: stored.map(({ image, orientation }) => orientImage(image, orientation)),
    metadata,
    original: converted.length > 0 ? undefined : bytes,
    notices: [...new Set(stored.flatMap(({ notices }) => notices))],
  };
}

async function readSinglePage(bytes: Uint8Array, format: PictureFormat): Promise<StoredPage> {
  const header = await readHeader(bytes);
  checkPixelCount([header]);
  if ((header.pages ?? 1) > 1) throw animated();
  const metadata = await metadataOf(bytes, format, header);
  const exif = openExif(metadata.exif);
  metadata.density ??= densityOf(exif);
  const { image, notices } = await decodeSamples(bytes, header);
  if (header.gainMap) notices.push("only its standard-range picture is restored, without the HDR gain map");
  if (format !== "avif") return { image, orientation: exif?.number(TAG.orientation) ?? 1, metadata, notices };

  // sharp shifts 10 and 12 bits up, which leaves white and full opacity short of 65535.
  const bits = header.bitsPerSample ?? 8;
  if (bits > 8) for (let at = 0; at < image.data.length; at++) image.data[at] |= image.data[at] >> bits;
  // AVIF has its own record of the way up, which the decoder has applied. It overrules EXIF.
  return { image, orientation: 1, metadata, notices };
}

async function metadataOf(bytes: Uint8Array, format: PictureFormat, header: Header): Promise<Metadata> {
  if (format === "png") return (await import("./png/metadata.js")).readPngMetadata(bytes);
  const storage = {
    kind: "unsigned",
    bits: header.bitsPerSample ?? 8,
    lossy: true,
    cmyk: header.space === "cmyk",
  } as const;
  const common = {
    storage,
    icc: header.icc,
    xmp: header.xmp,
    exif: header.exif && withoutExifPrefix(header.exif),
  };
  if (format === "jpeg") return { ...common, ...(await import("./jpeg.js")).readJpegMetadata(bytes) };
  const { avifColourCodes, isLossyWebp } = await import("./web-formats.js");
  if (format === "webp") return { ...common, storage: { ...storage, lossy: isLossyWebp(bytes) } };
  return { ...common, colourCodes: header.icc ? undefined : avifColourCodes(bytes) };
}
