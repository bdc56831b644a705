import { allocateLike } from "../../engine/image.js";
import type { FittedPage } from "../fit/pages.js";
import { openExif } from "../metadata/exif.js";
import type { LeftOut } from "../metadata/framing.js";
import { encodeRow } from "../samples/numbers.js";
import { hasFullScale } from "../samples/storage.js";
import { deflateBands, rowsPerBand } from "./compress.js";
import { type Entry, encodeDirectory, encodeHeader, HEADER_BYTES, numberEntry, TYPE } from "./directory.js";
import { metadataEntries } from "./metadata.js";
import { type Sheet, sheetsOf } from "./sheets.js";
import { COMPRESSION, EXTRA_SAMPLE, PHOTOMETRIC, SAMPLE_FORMATS, SUBFILE, TAG } from "./tags.js";
import { invertGrey } from "./tones.js";

/** Offsets have 32 bits. */
const MOST_BYTES = 2 ** 32;

/**
 * Writes Deflate strips. sharp cannot do this job: it alters float samples, and its pages share one size and depth.
 * There is no predictor, which ImageJ refuses on 48-bit colour and, before 1.53v, ignores under Deflate.
 */
export async function* encodeTiff(
  pages: FittedPage[],
  leftOut: LeftOut,
  threads?: number,
): AsyncGenerator<Uint8Array> {
  // Taking over the source's byte order lets its tags be copied as they are.
  const [{ metadata: first }] = pages;
  const littleEndian = first.tiff?.littleEndian ?? openExif(first.exif)?.littleEndian ?? true;
  yield encodeHeader(littleEndian);
  let offset = HEADER_BYTES;
  const sheets = sheetsOf(pages);
  for (const [number, sheet] of sheets.entries()) {
    const { data, height, channels } = sheet.raster;
    const rows = Math.min(height, rowsPerBand(data.byteLength / height));
    const perPlane = Math.ceil(height / rows);
    const stripAt = (index: number) =>
      encodeStrip(sheet, (index % perPlane) * rows, rows, Math.floor(index / perPlane), littleEndian);
    const count = perPlane * (sheet.storage.planar ? channels : 1);
    const strips: Uint8Array[] = [];
    const deflated = isDeflated(sheet, sheets.length);
    if (deflated) for await (const strip of deflateBands(count, stripAt, threads)) strips.push(strip);
    else for (let index = 0; index < count; index++) strips.push(stripAt(index));

    const longs = (tag: number, values: number[]) => numberEntry(tag, TYPE.long, values, littleEndian);
    const lengths = strips.map((strip) => strip.length);
    const entries = [
      ...metadataEntries(sheets, number, littleEndian, leftOut),
      ...layoutEntries(sheet, littleEndian),
      numberEntry(
        TAG.compression,
        TYPE.short,
        [deflated ? COMPRESSION.deflate : COMPRESSION.none],
        littleEndian,
      ),
      longs(TAG.rowsPerStrip, [rows]),
      longs(TAG.stripByteCounts, lengths),
    ];
    // The strips follow the directory, whose length does not depend on the offsets in it.
    let end =
      offset + encodeDirectory([...entries, longs(TAG.stripOffsets, lengths)], 0, littleEndian).length;
    const starts = lengths.map((length) => {
      end += length;
      return end - length;
    });
    const padding = new Uint8Array(end % 2);
    end += padding.length;
    if (end >= MOST_BYTES) throw new Error("it would pass the limit of 4 GiB for a TIFF");
    yield encodeDirectory(
      [...entries, longs(TAG.stripOffsets, starts)],
      offset,
      littleEndian,
      number < sheets.length - 1 ? end : 0,
    );
    yield* [...strips, padding];
    offset = end;
  }
}

/** ImageJ misreads 12-bit samples, and the later pages of 16-bit colour, if they are compressed. */
function isDeflated({ storage: { bits }, colours, metadata }: Sheet, sheets: number): boolean {
  // Raw editors take Deflate only for floats.
  return !metadata.tiff?.isLinearRaw && bits !== 12 && !(bits === 16 && colours === 3 && sheets > 1);
}

/** The bytes of up to `rows` rows from `top` on, or of one plane of them. */
function encodeStrip(
  { raster, storage, metadata }: Sheet,
  top: number,
  rows: number,
  plane: number,
  littleEndian: boolean,
): Uint8Array {
  const { width, channels } = raster;
  const height = Math.min(rows, raster.height - top);
  const data = allocateLike(raster.data, height * width * channels);
  data.set(raster.data.subarray(top * width * channels, (top + height) * width * channels));
  if (storage.inverted && hasFullScale(storage)) invertGrey(data, channels);
  const narrowing = storage.bits % 8 === 0 ? 1 : (2 ** storage.bits - 1) / 65535;
  if (narrowing !== 1) for (let at = 0; at < data.length; at++) data[at] = data[at] * narrowing + 0.5;
  const length = storage.planar ? width : width * channels;
  if (storage.planar) for (let at = 0; at < length * height; at++) data[at] = data[at * channels + plane];
  return Buffer.concat(
    Array.from({ length: height }, (_, y) =>
      encodeRow(data.subarray(y * length, (y + 1) * length), storage, littleEndian, metadata.noData?.value),
    ),
  );
}

function photometricOf({ colours, storage, metadata, isMask }: Sheet): number {
  if (isMask) return PHOTOMETRIC.mask;
  if (metadata.tiff?.isLinearRaw) return PHOTOMETRIC.linearRaw;
  if (colours === 3) return PHOTOMETRIC.rgb;
  if (storage.inverted) return PHOTOMETRIC.whiteIsZero;
  // Beside deeper samples, ImageJ's colour table is no palette to other readers.
  const isTinted = storage.bits === 8 && metadata.tiff?.entries.some(({ tag }) => tag === TAG.colourMap);
  return isTinted && hasFullScale(storage) ? PHOTOMETRIC.palette : PHOTOMETRIC.blackIsZero;
}

function layoutEntries(sheet: Sheet, littleEndian: boolean): Entry[] {
  const { raster, storage, colours, alpha } = sheet;
  const shorts = (tag: number, ...values: number[]) => numberEntry(tag, TYPE.short, values, littleEndian);
  const eachChannel = (value: number) => Array<number>(raster.channels).fill(value);
  const extras = eachChannel(EXTRA_SAMPLE.unspecified)
    .map((extra, channel) => (channel === alpha ? EXTRA_SAMPLE.alpha : extra))
    .slice(colours);
  return [
    ...(sheet.isMask ? [numberEntry(TAG.subfileType, TYPE.long, [SUBFILE.mask], littleEndian)] : []),
    numberEntry(TAG.width, TYPE.long, [raster.width], littleEndian),
    numberEntry(TAG.height, TYPE.long, [raster.height], littleEndian),
    shorts(TAG.samplesPerPixel, raster.channels),
    shorts(TAG.bitsPerSample, ...eachChannel(storage.bits)),
    shorts(TAG.sampleFormat, ...eachChannel(SAMPLE_FORMATS.indexOf(storage.kind) + 1)),
    shorts(TAG.photometric, photometricOf(sheet)),
    shorts(TAG.planarConfiguration, storage.planar ? 2 : 1),
    ...(extras.length > 0 ? [shorts(TAG.extraSamples, ...extras)] : []),
  ];
}
