import { createReadStream } from "node:fs";
import { rm } from "node:fs/promises";
import { RestoreError } from "../checks/errors.js";
import type { RawImage } from "../engine/image.js";
import { formatOfPath, type SourceFormat, sourceFormatOfPath } from "../io/formats.js";
import { type Access, readRecord, writeAtomically, writePicture } from "../io/index.js";
import { checkWritable, makeFolderFor, realPath } from "../jobs/paths.js";
import { VERSION } from "../threads/package.js";
import { isFloat } from "./exact-image.js";
import type { Side } from "./source.js";

/** The most widely viewed format that holds every sample. Only the file itself holds doubles. */
export function baselineFormat({ pages, file }: Side): SourceFormat {
  if (file && holdDoubles(pages)) return file.format;
  return pages.length > 1 || isFloat(pages[0]) ? "tiff" : "png";
}

/** Copies the picture's file if the two names claim one format, and else writes its samples. */
export async function saveCopy(path: string, side: Side): Promise<void> {
  const { file, access } = side;
  const format = typeof file?.content === "string" ? sourceFormatOfPath(file.content) : file?.format;
  if (!file || format !== sourceFormatOfPath(path)) return saveSamples(path, side);
  await prepare(path);
  await writeAtomically(realPath(path), contentOf(file.content), access);
}

/** Writes the samples and their colour space, and none of the other metadata, which a repository should not publish. */
export async function saveSamples(path: string, side: Side): Promise<void> {
  const needed = baselineFormat(side);
  const format = formatOfPath(path);
  const { pages, spaces, access, file } = side;
  const hasDoubles = holdDoubles(pages);
  if (format !== needed && (format !== "tiff" || hasDoubles))
    throw new RestoreError(
      "INVALID_OPTION",
      `${path}: cannot hold the picture exactly; ${needed.toUpperCase()} can`,
    );
  await prepare(path);
  if (file && hasDoubles) return writeAtomically(realPath(path), contentOf(file.content), access);
  const source = spaces && { format: needed, metadata: spaces };
  await writePicture(realPath(path), pages as RawImage[], source, {
    access,
    record: { version: VERSION, content: "baseline" },
  });
}

export async function saveDiff(path: string, diff: RawImage, access: Access | undefined): Promise<void> {
  await prepare(path);
  await writePicture(path, [diff], undefined, {
    access,
    record: { version: VERSION, content: "difference" },
  });
}

/** Removes a diff that an earlier run left, unless it has been edited. */
export async function removeDiff(path: string): Promise<void> {
  const found = await readRecord(path);
  if (found?.isUnedited && found.record.content === "difference") await rm(path, { force: true });
}

function holdDoubles(pages: Side["pages"]): boolean {
  return pages.some(({ data }) => data instanceof Float64Array);
}

async function prepare(path: string): Promise<void> {
  checkWritable(path);
  await makeFolderFor(path);
}

/** Opens a file only once it is read, so that a failure to open it has a listener. */
async function* contentOf(content: string | Uint8Array): AsyncGenerator<Uint8Array> {
  yield* typeof content === "string" ? createReadStream(content) : [content];
}
