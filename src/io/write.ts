import type { RawImage } from "../engine/image.js";
import type { Access } from "./access.js";
import { cannotBeWritten, writeAtomically } from "./atomic.js";
import { type EncodeOptions, encodePages, encodeParts, type Source } from "./encode.js";
import { outputFormat, type PictureFormat } from "./formats.js";
import { SHARP_CODECS } from "./sharp-codecs.js";

interface WriteOptions extends EncodeOptions {
  /** Who may read the file. By default, whoever may read the source. */
  access?: Access;
}

/** Writes whole or not at all, in the format of the extension. Returns notices of what that format could not hold. */
export async function writePicture(
  path: string,
  pages: RawImage[],
  source?: Source,
  options: WriteOptions = {},
): Promise<string[]> {
  const notices = new Set<string>();
  const parts = encodeParts(SHARP_CODECS, outputFormat(path), pages, source, options, notices);
  await writeAtomically(path, parts, options.access ?? source?.access).catch((error) => {
    throw error.code === "WRITE_FAILED" ? error : cannotBeWritten(path, error);
  });
  return [...notices];
}

export function encodePicture(
  format: PictureFormat,
  pages: RawImage[],
  source?: Source,
  options?: EncodeOptions,
): Promise<{ data: Buffer; notices: string[] }> {
  return encodePages(SHARP_CODECS, format, pages, source, options);
}
