import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { RestoreError } from "../engine/errors.js";
import { LIMITS } from "../engine/limits.js";
import { accessOf } from "./access.js";
import { decodePicture } from "./decode.js";
import { cameraRaw, overLimit } from "./faults.js";
import { isCameraRawPath } from "./formats.js";
import type { Picture } from "./picture.js";
import type { DecodeOptions } from "./reading.js";
import { checkRecord, type FoundRecord } from "./record.js";
import { loadSharp } from "./sharp.js";
import { SHARP_CODECS } from "./sharp-codecs.js";
import { causeOf } from "./system-error.js";

/** Of a TIFF's bytes, so many may be other things than pixels. */
const TIFF_METADATA_BYTES = 1 << 16;

/** Reads a file, or a file's bytes, exactly or not at all. Errors start with `name`. */
export async function readPicture(
  input: string | Uint8Array,
  name = typeof input === "string" ? input : "the picture's bytes",
  options: DecodeOptions = {},
): Promise<Picture> {
  try {
    if (typeof input !== "string") return await decodePicture(input, SHARP_CODECS, options);
    return {
      ...(await decodePicture(await readBytes(input), SHARP_CODECS, {
        ...options,
        fileName: basename(input),
      })),
      access: await accessOf(input),
    };
  } catch (error) {
    const code = error instanceof RestoreError ? error.code : "UNREADABLE_INPUT";
    throw new RestoreError(code, `${name}: ${causeOf(error)}`, { cause: error });
  }
}

/** The record in a file of any format. Nothing if it has none, or is no file that can be read. */
export async function readRecord(input: string | Uint8Array): Promise<FoundRecord | undefined> {
  if (typeof input !== "string") return checkRecord(input);
  try {
    // Reading a pipe would wait, and take what it holds.
    return (await stat(input)).isFile() ? checkRecord(await readFile(input)) : undefined;
  } catch {
    return undefined;
  }
}

/** The pixels of all pages, from the header alone, to plan memory by. A rough figure or 0 where that cannot be read. */
export async function countPixels(input: string | Uint8Array): Promise<number> {
  const file = typeof input === "string" ? await stat(input).catch(() => undefined) : { size: input.length };
  if (!file || ("isFile" in file && !file.isFile())) return 0;
  try {
    const header = await loadSharp()(input, { limitInputPixels: false, failOn: "none" }).metadata();
    const { format, width, height, channels, pages = 1, bitsPerSample = 8 } = header;
    // sharp sees one plane of a stack that has one directory, but the file's size tells of the others.
    const stored = Math.floor((8 * (file.size - TIFF_METADATA_BYTES)) / (channels * bitsPerSample));
    return Math.max(width * height * pages, format === "tiff" ? stored : 0);
  } catch {
    // The files that sharp cannot open mostly take a byte a pixel or more.
    return file.size;
  }
}

async function readBytes(path: string): Promise<Uint8Array> {
  const { size } = await stat(path);
  if (isCameraRawPath(path)) throw cameraRaw();
  if (size > LIMITS.fileBytes) throw overLimit(`its size of ${(size / 2 ** 30).toFixed(1)} GiB`, "2 GiB");
  return readFile(path);
}
