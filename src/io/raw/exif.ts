import type { Budget } from "../budget.js";
import { bufferOf, hasText } from "../bytes.js";
import { readJpegMetadata } from "../jpeg/metadata.js";
import { listSegments } from "../jpeg/segments.js";
import { encodeExif, openExif } from "../metadata/exif.js";
import { Directory, type Entry, numberEntry, TYPE, textEntry, unlessCutOff } from "../tiff/directory.js";
import { DESCRIPTIVE_TAGS, TAG } from "../tiff/tags.js";
import type { Demosaiced } from "./libraw.js";

/** They speak of the mosaic, or of the camera's own JPEG and its colour space. */
const UNTRUE_TAGS: number[] = [TAG.makerNote, TAG.interoperability, TAG.colourSpace, 41730, 42240];
const SRGB = 1;
/** Where a RAF gives the place and the length of its preview. */
const PREVIEW_AT = 84;
/** A CR3's boxes of EXIF come before its previews. */
const HEAD_BYTES = 1 << 18;

/** The first directory of a file that is built like a TIFF, whatever its maker's own mark. */
export function firstDirectory(file: Uint8Array): Directory | undefined {
  return hasText(file, "II") || hasText(file, "MM") ? unlessCutOff(() => new Directory(file)) : undefined;
}

/** The camera's EXIF, true of the developed picture. */
export function rawExif(file: Uint8Array, { make, model }: Demosaiced, budget: Budget): Uint8Array {
  const copy = (directory: Directory | undefined, chosen = (_: number) => true) => {
    budget.spend(directory?.weight() ?? 0, "metadata");
    return directory?.extract(chosen) ?? [];
  };
  const first = firstDirectory(file) ?? canonBlock(file, "CMT1") ?? fujiExif(file, budget);
  const littleEndian = first?.littleEndian ?? true;
  const entries = new Map<number, Entry>();
  const apart = [
    [TAG.exif, "CMT2"],
    [TAG.gps, "CMT4"],
  ] as const;
  for (const entry of [
    textEntry(TAG.make, make),
    textEntry(TAG.model, model),
    ...copy(first, (tag) => DESCRIPTIVE_TAGS.has(tag)),
    ...apart
      .map(([tag, box]) => pointer(tag, copy(canonBlock(file, box))))
      .filter(({ children }) => children?.length),
  ])
    entries.set(entry.tag, entry);
  const details = entries.get(TAG.exif)?.children?.filter(({ tag }) => !UNTRUE_TAGS.includes(tag)) ?? [];
  entries.set(
    TAG.exif,
    pointer(TAG.exif, [...details, numberEntry(TAG.colourSpace, TYPE.short, [SRGB], littleEndian)]),
  );
  return encodeExif([...entries.values()], littleEndian);
}

function pointer(tag: number, children: Entry[]): Entry {
  return { tag, type: TYPE.long, bytes: new Uint8Array(4), children };
}

/** A CR3 holds each directory as a TIFF structure in a box of its own. */
function canonBlock(file: Uint8Array, box: string): Directory | undefined {
  const head = bufferOf(file).subarray(0, HEAD_BYTES);
  const at = hasText(file, "ftypcrx", 4) ? head.indexOf(box) : -1;
  return at < 4 ? undefined : openExif(head.subarray(at + 4, at - 4 + head.readUInt32BE(at - 4)));
}

function fujiExif(file: Uint8Array, budget: Budget): Directory | undefined {
  if (!hasText(file, "FUJIFILM")) return undefined;
  const [start, length] = [PREVIEW_AT, PREVIEW_AT + 4].map((at) => bufferOf(file).readUInt32BE(at));
  const { segments, trailer } = listSegments(file.subarray(start, start + length));
  return openExif(readJpegMetadata(segments, trailer, budget).exif);
}
