import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { RestoreError } from "../checks/errors.js";
import { LIMITS } from "../engine/limits.js";
import { accessOf } from "./access.js";
import { decodePicture } from "./decode.js";
import { overLimit } from "./faults.js";
import { readHead } from "./head.js";
import type { Pdf } from "./pdf/document.js";
import type { Picture } from "./picture.js";
import type { DecodeOptions } from "./reading.js";
import { checkRecord, type FoundRecord } from "./record.js";
import { SHARP_CODECS } from "./sharp-codecs.js";
import { withSidecars } from "./sidecar.js";
import { formatOfBytes, isPdfFile } from "./signature.js";
import { causeOf } from "./system-error.js";

/** A file's path, or its bytes. */
type Input = string | Uint8Array;

interface ReadOptions extends DecodeOptions {
  /** Adds the ratings and keywords of an XMP file beside it. */
  sidecar?: boolean;
}

const nameOf = (input: Input) => (typeof input === "string" ? input : "the picture's bytes");

/** Reads a picture exactly or not at all. Errors start with `name`. */
export function readPicture(input: Input, name = nameOf(input), options: ReadOptions = {}): Promise<Picture> {
  return named(name, async () => {
    if (typeof input !== "string") return decodePicture(input, SHARP_CODECS, options);
    const decoded = await decodePicture(await readBytes(input, formatOfBytes), SHARP_CODECS, {
      ...options,
      fileName: basename(input),
    });
    const picture = { ...decoded, access: await accessOf(input) };
    return options.sidecar ? withSidecars(picture, input) : picture;
  });
}

/** By its content. A file that cannot be read is none. */
export async function isPdf(input: Input): Promise<boolean> {
  try {
    return isPdfFile((typeof input === "string" ? readHead(input) : input) ?? new Uint8Array());
  } catch {
    return false;
  }
}

/** Refuses one that is cut off, encrypted or signed, or has a picture past `maxPixels`. Errors start with `name`. */
export function readPdf(input: Input, name = nameOf(input), { maxPixels }: DecodeOptions = {}): Promise<Pdf> {
  return named(name, async () => {
    const [bytes, access] =
      typeof input === "string" ? [await readBytes(input), await accessOf(input)] : [input];
    return {
      ...(await (await import("./pdf/document.js")).openDocument(bytes, SHARP_CODECS, maxPixels)),
      access,
    };
  });
}

/** The record in a file of any format. Nothing if it has none, or is no file that can be read. */
export async function readRecord(input: Input): Promise<FoundRecord | undefined> {
  if (typeof input !== "string") return checkRecord(input);
  try {
    // Reading a pipe would wait, and take what it holds.
    return (await stat(input)).isFile() ? checkRecord(await readFile(input)) : undefined;
  } catch {
    return undefined;
  }
}

async function named<T>(name: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    const code = error instanceof RestoreError ? error.code : "UNREADABLE_INPUT";
    throw new RestoreError(code, `${name}: ${causeOf(error)}`, { cause: error });
  }
}

/** `checkHead` may refuse a file, such as a long video, before the rest is read. */
async function readBytes(path: string, checkHead?: (head: Uint8Array) => unknown): Promise<Uint8Array> {
  const { size } = await stat(path);
  const head = readHead(path);
  if (head) checkHead?.(head);
  if (size > LIMITS.fileBytes) throw overLimit(`its size of ${(size / 2 ** 30).toFixed(1)} GiB`, "2 GiB");
  return readFile(path);
}
