import { dataViewOf, detached, latin1Of } from "../bytes.js";
import type { Framing, LeftOut } from "../metadata/framing.js";
import type { NoData } from "../picture.js";
import { levelsOf } from "../samples/storage.js";
import { type Directory, type Entry, TYPE, textEntry } from "./directory.js";
import type { Layout } from "./layout.js";
import { GEOGRAPHIC_TAGS, TAG } from "./tags.js";

export const MAP_COORDINATES = "map coordinates";
const TIE_POINT_LENGTH = 6;
/** Where a camera model (RPC) gives the row and the column of its centre. */
const CAMERA_CENTRE = { row: 2, column: 3 };
const STATISTICS = /[ \t]*<Item name="STATISTICS_[^>]*>[^<]*<\/Item>\r?\n?/g;
const LARGEST_FLOAT = 3.4028234663852886e38;
/** Writers print the lowest float to as few as six digits. */
const PRINTING_ERROR = 1e-5;

/** GDAL's marker of missing data. Its value is NaN if no sample of this layout can equal it. */
export function noDataOf(page: Directory, layout: Layout): NoData | undefined {
  const text = page.text(TAG.noData).split("\0")[0].trim();
  if (text === "") return undefined;
  const value = Number(text.replace(/inf(inity)?$/i, "Infinity"));
  const { kind, bits } = layout;
  if (kind === "float") {
    if (bits === 64) return { text, value };
    const isExtreme = Math.abs(Math.abs(value) / LARGEST_FLOAT - 1) < PRINTING_ERROR;
    return { text, value: isExtreme ? Math.sign(value) * LARGEST_FLOAT : Math.fround(value) };
  }
  const { lowest, highest } = levelsOf(layout);
  const isLevel = Number.isInteger(value) && value >= lowest && value <= highest;
  return { text, value: isLevel ? value : Number.NaN };
}

/** The entries with GeoTIFF's and GDAL's made true of the written picture. */
export function refreshedGeoEntries(
  entries: Entry[],
  framing: Framing,
  littleEndian: boolean,
  leftOut: LeftOut,
): Entry[] {
  const { origin, isTurned, isCropped } = framing;
  return entries.flatMap((entry) => {
    if (entry.tag === TAG.gdalMetadata) {
      const text = latin1Of(entry.bytes).split("\0")[0];
      const rest = text.replace(STATISTICS, "");
      if (rest !== text) leftOut.add("stored statistics");
      return textEntry(entry.tag, rest);
    }
    if (!GEOGRAPHIC_TAGS.has(entry.tag)) return entry;
    if (origin && !isTurned)
      return isCropped && entry.type === TYPE.double ? shifted(entry, origin, littleEndian) : entry;
    leftOut.add(MAP_COORDINATES);
    return [];
  });
}

/** The same places on the map, for pixels that are counted from a new corner. */
function shifted(entry: Entry, { left, top }: NonNullable<Framing["origin"]>, littleEndian: boolean): Entry {
  const bytes = detached(entry.bytes);
  const view = dataViewOf(bytes);
  const count = bytes.length / 8;
  const get = (index: number) => view.getFloat64(8 * index, littleEndian);
  const add = (index: number, change: number) =>
    view.setFloat64(8 * index, get(index) + change, littleEndian);
  if (entry.tag === TAG.tiePoints) {
    for (let at = 0; at + TIE_POINT_LENGTH <= count; at += TIE_POINT_LENGTH) {
      add(at, -left);
      add(at + 1, -top);
    }
  } else if (entry.tag === TAG.transformation) {
    for (let row = 0; row + 4 <= count; row += 4) add(row + 3, get(row) * left + get(row + 1) * top);
  } else if (entry.tag === TAG.cameraModel && count > CAMERA_CENTRE.column) {
    add(CAMERA_CENTRE.row, -top);
    add(CAMERA_CENTRE.column, -left);
  }
  return { ...entry, bytes };
}
