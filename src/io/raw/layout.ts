// Where each maker puts things.
import { bufferOf, hasText } from "../bytes.js";
import { Directory, unlessCutOff } from "../tiff/directory.js";
import { TAG } from "../tiff/tags.js";

/** A raw file has a few previews beside its sensor's data. */
const MOST_DIRECTORIES = 16;
/** Where a RAF gives the place and the length of its preview. */
const RAF_PREVIEW_AT = 84;
const RW2_PREVIEW_TAG = 46;

export const isRaf = (file: Uint8Array) => hasText(file, "FUJIFILM");
export const isRw2 = (file: Uint8Array) => hasText(file, "IIU\0");
export const isCr3 = (file: Uint8Array) => hasText(file, "ftypcrx", 4);

/** The first directory of a file that is built like a TIFF, whatever its maker's own mark. */
export function firstDirectory(file: Uint8Array): Directory | undefined {
  return hasText(file, "II") || hasText(file, "MM") ? unlessCutOff(() => new Directory(file)) : undefined;
}

/** That one, and those that follow it or hang from it. */
export function directoriesOf(first: Directory): Directory[] {
  const all = [first];
  for (const directory of all) {
    const room = MOST_DIRECTORIES - all.length;
    const below = directory.numbers(TAG.subDirectories, room);
    const found = [
      ...below.map((at) => unlessCutOff(() => new Directory(first.file, at))),
      unlessCutOff(() => directory.next()),
    ];
    all.push(...found.filter((one) => one !== undefined).slice(0, room));
  }
  return all;
}

/** The JPEG in which a RAF has all of its EXIF and XMP, and an RW2 its ISO and GPS. */
export function describedPreview(file: Uint8Array): Uint8Array | undefined {
  if (isRw2(file)) return firstDirectory(file)?.entries.get(RW2_PREVIEW_TAG)?.bytes;
  if (!isRaf(file)) return undefined;
  const [start, length] = [RAF_PREVIEW_AT, RAF_PREVIEW_AT + 4].map((at) => bufferOf(file).readUInt32BE(at));
  return file.subarray(start, start + length);
}
