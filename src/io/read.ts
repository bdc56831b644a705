import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { RestoreError } from "../checks/errors.js";
import { LIMITS } from "../engine/limits.js";
import { accessOf } from "./access.js";
import { decodePicture } from "./decode.js";
import { overLimit } from "./faults.js";
import { readHead } from "./head.js";
import { onDisk } from "./on-disk.js";
import type { Pdf } from "./pdf/document.js";
import type { Picture } from "./picture.js";
import type { DecodeOptions } from "./reading.js";
import { checkRecord, type FoundRecord } from "./record.js";
import { SHARP_CODECS } from "./sharp-codecs.js";
import { withSidecars } from "./sidecar.js";
import { formatOfBytes, isPdfFile } from "./signature.js";
import { inMemory, type StoredBytes } from "./stored.js";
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
    const decoded = await decodePicture(await readPictureBytes(input), SHARP_CODECS, {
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
    const [file, access] =
      typeof input === "string" ? [await storedAt(input), await accessOf(input)] : [inMemory(input)];
    return {
      ...(await (await import("./pdf/document.js")).openDocument(file, SHARP_CODECS, maxPixels)),
      access,
    };
  });
}

/** The record in a file of any format. Nothing if it has none, or is no file that can be read. */
export async function readRecord(input: Input): Promise<FoundRecord | undefined> {
  if (typeof input !== "string") return checkRecord(inMemory(input));
  try {
    // Reading a pipe would wait, and take what it holds.
    return (await stat(input)).isFile() ? checkRecord(onDisk(input)) : undefined;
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

/** A file of another kind, such as a long video, is refused before the rest is read. */
async function readPictureBytes(path: string): Promise<Uint8Array> {
  const { size } = await stat(path);
  const head = readHead(path);
  if (head) formatOfBytes(head);
  checkSize(size);
  return readFile(path);
}

/** A pipe can be read only once, and so is held whole. */
async function storedAt(path: string): Promise<StoredBytes> {
  const status = await stat(path);
  checkSize(status.size);
  return status.isFile() ? onDisk(path) : inMemory(await readFile(path));
}

function checkSize(size: number): void {
  if (size > LIMITS.fileBytes) throw overLimit(`its size of ${(size / 2 ** 30).toFixed(1)} GiB`, "2 GiB");
}
