import type { Voxel } from "../../engine/volume/volume.js";
import { dataViewOf } from "../bytes.js";
import { EXTRAS, type Framing, type LeftOut } from "../metadata/framing.js";
import { inNanometres, MICROMETRE, voxelOf } from "../metadata/lengths.js";
import type { Density } from "../picture.js";
import { type Entry, numberEntry, TYPE } from "./directory.js";
import { TAG } from "./tags.js";

/** "roi " and "over": the selection and the overlay, which are given in pixels. */
const PLACED_BLOCKS = [0x726f6920, 0x6f766572];

export function isImageJ(description: string): boolean {
  return description.startsWith("ImageJ=");
}

export function imageJField(description: string, name: string): string | undefined {
  return new RegExp(`\\n${name}=(.*)`).exec(description)?.[1];
}

/** The description gives the units, and the TIFF's density the pixels to one. */
export function imageJVoxel(description: string, density: Density | undefined): Partial<Voxel> {
  const unitOf = (axis: string) =>
    imageJField(description, `${axis}unit`) ?? imageJField(description, "unit");
  const spacing = imageJField(description, "spacing");
  // ImageJ writes no step of exactly 1. In any other unit than micrometres, that is a step that nobody set.
  const isUnset = spacing === undefined && inNanometres(1, unitOf("z")) !== MICROMETRE;
  return voxelOf(
    density && inNanometres(1 / density.x, unitOf("")),
    density && inNanometres(1 / density.y, unitOf("y")),
    isUnset ? undefined : inNanometres(Number(spacing ?? 1), unitOf("z")),
  );
}

/**
 * A description of a plain stack, or with no count, of pages whose axes another description gives. It omits
 * "images", after which ImageJ would take uncompressed planes to follow each other with no gap.
 */
export function newImageJ(slices?: number): string {
  return `ImageJ=1.11a\n${slices ? `slices=${slices}\n` : ""}`;
}

/** The density that goes with it is in pixels to the micrometre. */
export function withImageJVoxel(description: string, { z }: Voxel): string {
  const others = description.replace(/\n([yz]?unit|spacing)=.*/g, "").trimEnd();
  return `${others}\nunit=micron\nspacing=${z / MICROMETRE}\n`;
}

export function imageJPlanes(description: string): number | undefined {
  const [, planes] = /\nimages=(\d+)/.exec(description) ?? [];
  return planes ? Number(planes) : undefined;
}

export function hasImageJCalibration(description: string): boolean {
  return isImageJ(description) && /\n(unit|cf)=/.test(description);
}

export function refreshedImageJ(
  description: string,
  framing: Framing,
  planes: number,
  leftOut: LeftOut,
): string {
  const { origin, isTurned } = framing;
  let text = description;
  if ((imageJPlanes(text) ?? planes) !== planes) {
    leftOut.add("ImageJ stack layout, which counts other planes");
    text = text.replace(/\n(images|channels|slices|frames|hyperstack|mode)=.*/g, "");
  }
  if (framing.isInPlace) return text;
  return text.replace(/\n([xy])origin=(.*)/g, (_, axis, value) => {
    if (origin && !isTurned)
      return `\n${axis}origin=${Number(value) - (axis === "x" ? origin.left : origin.top)}`;
    leftOut.add("ImageJ origin");
    return "";
  });
}

/**
 * The entries without ImageJ's selection and overlay. One tag holds its blocks, and another their lengths.
 * The first block lists the others: a mark, then a type and a count for each kind.
 */
export function withoutImageJRegions(entries: Entry[], littleEndian: boolean, leftOut: LeftOut): Entry[] {
  const [lengthsEntry, blocksEntry] = [TAG.imageJLengths, TAG.imageJBlocks].map((tag) =>
    entries.find((entry) => entry.tag === tag),
  );
  if (!lengthsEntry || !blocksEntry) return entries;
  const wordsOf = (bytes: Uint8Array) =>
    Array.from({ length: bytes.length >> 2 }, (_, index) =>
      dataViewOf(bytes).getUint32(4 * index, littleEndian),
    );
  let end = 0;
  const [listing = new Uint8Array(), ...blocks] = wordsOf(lengthsEntry.bytes).map((length) => {
    end += length;
    return blocksEntry.bytes.subarray(end - length, end);
  });
  const [mark, ...kinds] = wordsOf(listing);
  const keptKinds = [mark];
  const keptBlocks: Uint8Array[] = [];
  for (let at = 0; at + 1 < kinds.length; at += 2) {
    const own = blocks.splice(0, kinds[at + 1]);
    if (PLACED_BLOCKS.includes(kinds[at])) continue;
    keptKinds.push(kinds[at], own.length);
    keptBlocks.push(...own);
  }
  if (keptKinds.length > kinds.length) return entries;

  leftOut.add(EXTRAS.regions);
  const others = entries.filter((entry) => entry !== lengthsEntry && entry !== blocksEntry);
  if (keptBlocks.length === 0) return others;
  const longs = (values: number[]) => numberEntry(TAG.imageJLengths, TYPE.long, values, littleEndian);
  const kept = [longs(keptKinds).bytes, ...keptBlocks];
  return [...others, longs(kept.map(({ length }) => length)), { ...blocksEntry, bytes: Buffer.concat(kept) }];
}
