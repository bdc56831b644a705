import { bufferOf, detached, hasText } from "./bytes.js";
import { swapsAxes } from "./orient.js";
import type { Density, Metadata } from "./picture.js";
import {
  Directory,
  type Entry,
  encodeDirectory,
  encodeHeader,
  HEADER_BYTES,
  numberEntry,
  TYPE,
  unlessCutOff,
} from "./tiff/directory.js";
import { RESOLUTION_UNITS, TAG } from "./tiff/tags.js";

export const EXIF_PREFIX = "Exif\0\0";

export function withoutExifPrefix(block: Uint8Array): Uint8Array {
  return detached(block.subarray(hasText(block, EXIF_PREFIX) ? EXIF_PREFIX.length : 0));
}

/** The first directory of an EXIF block, unless the block is absent or damaged. */
export function openExif(exif: Uint8Array | undefined): Directory | undefined {
  if (!exif || !(hasText(exif, "II*\0") || hasText(exif, "MM\0*"))) return undefined;
  return unlessCutOff(() => new Directory(exif));
}

export function encodeExif(entries: Entry[], littleEndian: boolean): Uint8Array {
  return Buffer.concat([encodeHeader(littleEndian), encodeDirectory(entries, HEADER_BYTES, littleEndian)]);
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

/** The metadata of a picture once `orientation` has been applied to its pixels, so that no viewer turns it again. */
export function uprightMetadata(metadata: Metadata, orientation: number): Metadata {
  const upright = { ...metadata, exif: metadata.exif && detached(metadata.exif) };
  const directory = openExif(upright.exif);
  directory?.overwrite(TAG.orientation, 1);
  if (metadata.xmp) {
    const xmp = bufferOf(metadata.xmp).toString("latin1");
    upright.xmp = Buffer.from(
      xmp.replace(/(tiff:Orientation(?:=["']|>))[2-8]/g, (_, start) => `${start}1`),
      "latin1",
    );
  }
  if (!swapsAxes(orientation)) return upright;
  if (metadata.density)
    upright.density = { ...metadata.density, x: metadata.density.y, y: metadata.density.x };
  const [x, y] = [TAG.xResolution, TAG.yResolution].map((tag) => directory?.entries.get(tag)?.bytes);
  if (x && y && x.length === y.length) {
    const formerX = detached(x);
    x.set(y);
    y.set(formerX);
  }
  return upright;
}

/**
 * A copy that gives the written size and has no thumbnail, which would show the picture as it was.
 * It is edited in place, because makers' notes hold offsets that would break if anything moved.
 */
export function refreshedExif(exif: Uint8Array, size: { width: number; height: number }): Uint8Array {
  const copy = detached(exif);
  const directory = openExif(copy);
  if (!directory) return copy;
  directory.overwrite(TAG.width, size.width);
  directory.overwrite(TAG.height, size.height);
  const details = directory.child(TAG.exif);
  details?.overwrite(TAG.exifWidth, size.width);
  details?.overwrite(TAG.exifHeight, size.height);

  const thumbnail = unlessCutOff(() => directory.next());
  directory.link.fill(0);
  const start = thumbnail?.number(TAG.thumbnailOffset);
  const length = thumbnail?.number(TAG.thumbnailLength);
  if (!start || !length) return copy;
  return start + length >= copy.length ? copy.subarray(0, start) : copy.fill(0, start, start + length);
}
