import { bufferOf, detached, hasText, latin1Of } from "../bytes.js";
import type { Density, Metadata } from "../picture.js";
import { movesPixels, orientPoint, swapsAxes } from "../samples/orient.js";
import {
  Directory,
  type Entry,
  encodeDirectory,
  encodeHeader,
  HEADER_BYTES,
  numberEntry,
  TYPE,
  unlessCutOff,
} from "../tiff/directory.js";
import { RESOLUTION_UNITS, TAG } from "../tiff/tags.js";
import { BLOBS, holdsBlob, mayHoldPicture } from "./blobs.js";
import type { Framing, LeftOut } from "./framing.js";

export const EXIF_PREFIX = "Exif\0\0";
const POINTERS_TO_PICTURES: number[] = [TAG.subDirectories, TAG.thumbnailOffset, TAG.thumbnailLength];
const COMMENT_TAGS = [37510, 40091, 40092, 40093, 40094, 40095];
const JPEG_START = Buffer.of(0xff, 0xd8, 0xff);

export function withoutExifPrefix(block: Uint8Array): Uint8Array {
  return detached(block.subarray(hasText(block, EXIF_PREFIX) ? EXIF_PREFIX.length : 0));
}

export function startsLikeExif(block: Uint8Array): boolean {
  return hasText(block, "II*\0") || hasText(block, "MM\0*");
}

/** The first directory of an EXIF block, unless the block is absent or damaged. */
export function openExif(exif: Uint8Array | undefined): Directory | undefined {
  return exif && startsLikeExif(exif) ? unlessCutOff(() => new Directory(exif)) : undefined;
}

export function encodeExif(entries: Entry[], littleEndian: boolean): Uint8Array {
  return Buffer.concat([encodeHeader(littleEndian), encodeDirectory(entries, HEADER_BYTES, littleEndian)]);
}

export function exifOrientation(exif: Uint8Array | undefined): number | undefined {
  return openExif(exif)?.number(TAG.orientation);
}

/** When the shutter was pressed, as the camera wrote it. */
export function captureTimeOf(exif: Uint8Array | undefined): string | undefined {
  return openExif(exif)?.child(TAG.exif)?.text(TAG.captureTime).replace(/\D/g, "") || undefined;
}

export function densityOf(directory: Directory | undefined): Density | undefined {
  if (!directory) return undefined;
  const x = directory.number(TAG.xResolution) ?? 0;
  const y = directory.number(TAG.yResolution) ?? x;
  const unit = RESOLUTION_UNITS[(directory.number(TAG.resolutionUnit) ?? 2) - 1];
  return unit && x > 0 && y > 0 && Number.isFinite(x + y) ? { x, y, unit } : undefined;
}

export function densityEntries({ x, y, unit }: Density, littleEndian: boolean): Entry[] {
  return [
    numberEntry(TAG.xResolution, TYPE.rational, fractionOf(x), littleEndian),
    numberEntry(TAG.yResolution, TYPE.rational, fractionOf(y), littleEndian),
    numberEntry(TAG.resolutionUnit, TYPE.short, [RESOLUTION_UNITS.indexOf(unit) + 1], littleEndian),
  ];
}

/** The last convergent of the continued fraction whose terms fit 32 bits: a stored fraction comes back as it was. */
function fractionOf(value: number): [number, number] {
  let [previous, best]: [number, number][] = [
    [0, 1],
    [1, 0],
  ];
  for (let rest = value; best[0] / best[1] !== value; rest = 1 / (rest % 1)) {
    const whole = Math.floor(rest);
    const next: [number, number] = [whole * best[0] + previous[0], whole * best[1] + previous[1]];
    if (!(Math.max(...next) < 2 ** 32)) break;
    [previous, best] = [best, next];
  }
  return best;
}

/** A page's metadata once its pixels are upright, so that no viewer turns it again. */
export function uprightMetadata(metadata: Metadata, frame: NonNullable<Metadata["frame"]>): Metadata {
  const { orientation = 1 } = frame;
  const upright = { ...metadata, frame, exif: metadata.exif && detached(metadata.exif) };
  if (metadata.attachments && movesPixels(orientation))
    upright.unturned = { exif: metadata.exif, density: metadata.density };
  const directory = openExif(upright.exif);
  const details = directory?.child(TAG.exif);
  if (frame.orientation !== undefined)
    for (const one of [directory, details]) one?.overwrite(TAG.orientation, 1);
  if (details && movesPixels(orientation))
    moveSubject(details, (point) => orientPoint(point, orientation, frame), frame, swapsAxes(orientation));
  if (!swapsAxes(orientation)) return upright;
  if (metadata.density)
    upright.density = { ...metadata.density, x: metadata.density.y, y: metadata.density.x };
  swapValues(directory, TAG.xResolution, TAG.yResolution);
  swapValues(details, TAG.focalPlaneXResolution, TAG.focalPlaneYResolution);
  return upright;
}

function swapValues(directory: Directory | undefined, ...tags: [number, number]): void {
  const [x, y] = tags.map((tag) => directory?.entries.get(tag)?.bytes);
  if (!x || !y || x.length !== y.length) return;
  const formerX = detached(x);
  x.set(y);
  y.set(formerX);
}

/** The subject is a point, followed by a diameter or by a width and a height. One that leaves the picture goes. */
function moveSubject(
  details: Directory,
  move: (point: number[]) => number[],
  { width, height }: Pick<Framing, "width" | "height">,
  swapsSides: boolean,
): void {
  for (const tag of [TAG.subjectArea, TAG.subjectLocation]) {
    const values = details.numbers(tag);
    if (values.length < 2) continue;
    const [x, y] = move(values);
    const sides = values.slice(2);
    if (x >= 0 && y >= 0 && x < width && y < height)
      details.overwrite(tag, x, y, ...(swapsSides ? sides.reverse() : sides));
    else details.remove(tag);
  }
}

/**
 * A copy that is true of the written picture, and has no thumbnail, which would show the picture as it was.
 * It is edited in place, because makers' notes hold offsets that would break if anything moved.
 */
export function refreshedExif(
  exif: Uint8Array,
  framing: Framing,
  density: Density | undefined,
  leftOut: LeftOut,
): Uint8Array | undefined {
  const { width, height, origin } = framing;
  const copy = detached(exif);
  const directory = openExif(copy);
  if (!directory) return framing.isCropped ? undefined : copy;
  directory.overwrite(TAG.width, width);
  directory.overwrite(TAG.height, height);
  // Where the file gave two densities, readers of the output should not have to choose again.
  const own = densityOf(directory);
  const differs = density && (own?.x !== density.x || own.y !== density.y || own.unit !== density.unit);
  for (const { tag, type, bytes } of differs ? densityEntries(density, directory.littleEndian) : []) {
    const entry = directory.entries.get(tag);
    if (entry?.type === type) entry.bytes.set(bytes);
  }
  const details = directory.child(TAG.exif);
  details?.overwrite(TAG.exifWidth, width);
  details?.overwrite(TAG.exifHeight, height);
  if (details && framing.isCropped)
    moveSubject(details, ([x, y]) => (origin ? [x - origin.left, y - origin.top] : [-1, -1]), framing, false);
  // Written afresh, since a preview may lie between the values, where only a maker's note points.
  if (framing.isCropped)
    return encodeExif(
      withoutPictures(
        directory.extract(() => true),
        leftOut,
      ),
      directory.littleEndian,
    );

  const thumbnail = unlessCutOff(() => directory.next());
  directory.link.fill(0);
  let [kept, erased] = [copy.length, 0];
  for (const [start, end] of thumbnail ? thumbnailRanges(thumbnail) : []) {
    copy.fill(0, Math.max(start, erased), end);
    erased = Math.max(erased, end);
    if (end >= copy.length) kept = Math.min(kept, start);
  }
  return copy.subarray(0, kept);
}

/** Of a JPEG or of plain strips, in order. */
function thumbnailRanges(thumbnail: Directory): number[][] {
  const kinds = [
    [TAG.thumbnailOffset, TAG.thumbnailLength],
    [TAG.stripOffsets, TAG.stripByteCounts],
  ].map((tags) => tags.map((tag) => thumbnail.numbers(tag)));
  return kinds
    .flatMap(([starts, lengths]) => starts.map((start, at) => [start, start + lengths[at]]))
    .filter(([start, end]) => start > 0 && end > start)
    .sort((a, b) => a[0] - b[0]);
}

function withoutPictures(entries: Entry[], leftOut: LeftOut): Entry[] {
  return entries.flatMap((entry) => {
    if (entry.children) return { ...entry, children: withoutPictures(entry.children, leftOut) };
    if (POINTERS_TO_PICTURES.includes(entry.tag)) return [];
    // Windows and EXIF hold comments as UTF-16, which need not look like text.
    const isComment = COMMENT_TAGS.includes(entry.tag) && !bufferOf(entry.bytes).includes(JPEG_START);
    if (
      entry.tag !== TAG.makerNote &&
      (isComment ? !holdsBlob(latin1Of(entry.bytes)) : !mayHoldPicture(entry.bytes))
    )
      return entry;
    leftOut.add(
      entry.tag === TAG.makerNote ? "maker's notes, which might show what was cropped away" : BLOBS,
    );
    return [];
  });
}
