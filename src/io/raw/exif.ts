import type { Budget } from "../budget.js";
import { bufferOf } from "../bytes.js";
import { listBoxes } from "../heif/boxes.js";
import { readJpegMetadata } from "../jpeg/metadata.js";
import { listSegments } from "../jpeg/segments.js";
import { encodeExif, openExif } from "../metadata/exif.js";
import type { Metadata } from "../picture.js";
import { type Directory, type Entry, numberEntry, TYPE, textEntry } from "../tiff/directory.js";
import { DESCRIPTIVE_TAGS, TAG } from "../tiff/tags.js";
import { describedPreview, firstDirectory, isCr3 } from "./layout.js";
import type { Demosaiced } from "./libraw.js";

/** They speak of the mosaic, or of the camera's own JPEG and its colour space. */
const UNTRUE_TAGS: number[] = [TAG.makerNote, TAG.interoperability, TAG.colourSpace, 41730, 42240];
const SRGB = 1;
/** A CR3's boxes of EXIF come before its previews. */
const HEAD_BYTES = 1 << 18;
/** Adobe's mark on the box that holds XMP. */
const XMP_BOX = Buffer.from("be7acfcb97a942e89c71999491e3afac", "hex");

/** It holds the stars that were given in the camera. */
export function rawXmp(file: Uint8Array, budget: Budget): Uint8Array | undefined {
  if (!isCr3(file))
    return firstDirectory(file)?.entries.get(TAG.xmp)?.bytes ?? previewMetadata(file, budget).xmp;
  return listBoxes(bufferOf(file))
    .find(({ type, body }) => type === "uuid" && XMP_BOX.equals(body.subarray(0, XMP_BOX.length)))
    ?.body.subarray(XMP_BOX.length);
}

/** The camera's EXIF, true of the developed picture. */
export function rawExif(file: Uint8Array, { make, model }: Demosaiced, budget: Budget): Uint8Array {
  const copy = (directory: Directory | undefined, chosen = (_: number) => true) => {
    budget.spend(directory?.weight() ?? 0, "metadata");
    return directory?.extract(chosen) ?? [];
  };
  const first =
    openExif(previewMetadata(file, budget).exif) ?? firstDirectory(file) ?? canonBlock(file, "CMT1");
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
  const at = isCr3(file) ? head.indexOf(box) : -1;
  return at < 4 ? undefined : openExif(head.subarray(at + 4, at - 4 + head.readUInt32BE(at - 4)));
}

function previewMetadata(file: Uint8Array, budget: Budget): Metadata {
  const preview = describedPreview(file);
  if (!preview) return {};
  const { segments, trailer } = listSegments(preview);
  return readJpegMetadata(segments, trailer, budget);
}
