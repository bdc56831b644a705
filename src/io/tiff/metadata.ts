import { detached, latin1Of } from "../bytes.js";
import { densityEntries, densityOf, encodeExif, openExif } from "../metadata/exif.js";
import type { LeftOut } from "../metadata/framing.js";
import { iptcWithoutPictures } from "../metadata/iptc.js";
import type { Metadata, TiffMetadata } from "../picture.js";
import { holdsRecord } from "../record.js";
import { hasFullScale } from "../samples/storage.js";
import { layoutDescriptions, refreshedDescriptions, statesLayout } from "./descriptions.js";
import { type Directory, type Entry, TYPE, textEntry } from "./directory.js";
import { MAP_COORDINATES, noDataOf, refreshedGeoEntries } from "./geo.js";
import { hasImageJCalibration, isImageJ, withoutImageJRegions } from "./imagej.js";
import type { Layout } from "./layout.js";
import { isOme, OME_XML } from "./ome.js";
import type { Sheet } from "./sheets.js";
import { DESCRIPTIVE_TAGS, GEOGRAPHIC_TAGS, isLeftOut, PHOTOMETRIC, TAG, TIFF_ONLY_TAGS } from "./tags.js";

/** ImageJ's colour tables have 256 colours at any depth. */
const TABLE_LENGTH = 3 * 256;
export const NO_DATA_VALUE = "no-data value";

/** In ImageJ a palette only tints the display: the indices are the measurements. */
export function hasColourTable(
  page: Directory,
  { photometric, samplesPerPixel, bits }: Layout,
  isFromImageJ: boolean,
): boolean {
  const isPalette = photometric === PHOTOMETRIC.palette && (bits < 8 || !isFromImageJ);
  return samplesPerPixel === 1 && !isPalette && page.count(TAG.colourMap) === TABLE_LENGTH;
}

/** The entries that EXIF shares with a TIFF page. A description of another file's layout would mislead its readers. */
function descriptiveEntries(directory: Directory | undefined): Entry[] {
  const words = directory?.descriptions.findLast((bytes) => !statesLayout(latin1Of(bytes)));
  return [
    ...(words ? [{ tag: TAG.description, type: TYPE.text, bytes: detached(words) }] : []),
    ...(directory?.extract((tag) => DESCRIPTIVE_TAGS.has(tag) && tag !== TAG.description) ?? []),
  ];
}

export function readTiffMetadata(
  page: Directory,
  layout: Layout,
  tinted: boolean,
): Metadata & Required<Pick<Metadata, "storage" | "tiff">> {
  const { width, height, kind, bits, photometric, planar } = layout;
  const { littleEndian } = page;
  const palette = photometric === PHOTOMETRIC.palette && !tinted;
  const cmyk = photometric === PHOTOMETRIC.cmyk;
  const packed = hasFullScale(layout) && bits > 8 && !palette;
  const descriptive = descriptiveEntries(page);
  const [icc, xmp, photoshop] = [TAG.icc, TAG.xmp, TAG.photoshop].map((tag) => {
    const bytes = page.entries.get(tag)?.bytes;
    return bytes && detached(bytes);
  });
  const noData = noDataOf(page, layout);
  // These pages are converted, so the stored value would mean something else.
  const keepsLevels = !palette && !cmyk && bits >= 8;
  const otherTags = [...page.entries.values()]
    .filter(({ tag, bytes }) => isLeftOut(tag) || (tag === TAG.imageHistory && !holdsRecord(bytes)))
    .map(({ tag }) => tag);
  return {
    storage: { kind, bits, palette, inverted: photometric === PHOTOMETRIC.whiteIsZero, planar, packed, cmyk },
    icc,
    xmp,
    photoshop,
    exif: descriptive.length > 0 ? encodeExif(descriptive, littleEndian) : undefined,
    density: densityOf(page),
    noData: keepsLevels ? noData : undefined,
    tiff: {
      littleEndian,
      entries: page.extract((tag) => TIFF_ONLY_TAGS.has(tag) || (tinted && tag === TAG.colourMap)),
      descriptions: layoutDescriptions(page),
      stored: { width, height, channels: layout.samplesPerPixel, planar },
    },
    leftOut: [
      ...(noData && !keepsLevels ? [NO_DATA_VALUE] : []),
      ...(otherTags.length > 0 ? [`TIFF tag${otherTags.length > 1 ? "s" : ""} ${otherTags.join(" ")}`] : []),
    ],
  };
}

/** What says something of the pixels, and no other format has a place for. */
export function onlyInTiff({ entries, descriptions }: TiffMetadata, { noData }: Metadata): string[] {
  const kinds: [words: string, isThere: boolean][] = [
    ["ImageJ colour table", entries.some(({ tag }) => tag === TAG.colourMap)],
    ["ImageJ calibration", descriptions.some(hasImageJCalibration)],
    [OME_XML, descriptions.some(isOme)],
    [MAP_COORDINATES, entries.some(({ tag }) => GEOGRAPHIC_TAGS.has(tag))],
    ["GDAL metadata", entries.some(({ tag }) => tag === TAG.gdalMetadata)],
    [NO_DATA_VALUE, noData !== undefined],
  ];
  return kinds.filter(([, isThere]) => isThere).map(([words]) => words);
}

/** The entries of one of the sheets that do not lay out its samples. */
export function metadataEntries(
  sheets: Sheet[],
  index: number,
  littleEndian: boolean,
  leftOut: LeftOut,
): Entry[] {
  const { metadata, framing } = sheets[index];
  const { exif, icc, xmp, photoshop, density, noData, tiff, record } = metadata;
  const own = refreshedGeoEntries(tiff?.entries ?? [], framing, littleEndian, leftOut).map((entry) =>
    entry.tag === TAG.iptc && framing.isCropped
      ? { ...entry, type: TYPE.undefined, bytes: iptcWithoutPictures(entry.bytes) }
      : entry,
  );
  const descriptions = refreshedDescriptions(sheets, index, leftOut);
  const described = (texts: string[]) => texts.map((text) => textEntry(TAG.description, text));
  return [
    // Of several descriptions, ImageJ reads the last, and other readers the first.
    ...described(descriptions.filter((text) => !isImageJ(text))),
    ...descriptiveEntries(openExif(exif)),
    ...described(descriptions.filter(isImageJ)),
    ...(framing.isInPlace ? own : withoutImageJRegions(own, littleEndian, leftOut)),
    ...(density ? densityEntries(density, littleEndian) : []),
    ...(noData ? [textEntry(TAG.noData, noData.text)] : []),
    ...(record ? [textEntry(TAG.imageHistory, record)] : []),
    ...(icc ? [{ tag: TAG.icc, type: TYPE.undefined, bytes: icc }] : []),
    ...(xmp ? [{ tag: TAG.xmp, type: TYPE.byte, bytes: xmp }] : []),
    ...(photoshop ? [{ tag: TAG.photoshop, type: TYPE.byte, bytes: photoshop }] : []),
  ];
}
