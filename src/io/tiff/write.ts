import { colourChannels, cropImage, hasAlpha, type RawImage } from "../../engine/image.js";
import { deflateBands, rowsPerBand } from "../deflate.js";
import { densityEntries, openExif } from "../exif.js";
import type { Metadata, Storage } from "../picture.js";
import { type Entry, encodeDirectory, encodeHeader, HEADER_BYTES, numberEntry, TYPE } from "./directory.js";
import { hasFullScale } from "./layout.js";
import { encodeRow, isWrittenAsDifferences } from "./rows.js";
import {
  COMPRESSION,
  DESCRIPTIVE_TAGS,
  EXTRA_SAMPLE,
  PHOTOMETRIC,
  PREDICTOR,
  SAMPLE_FORMATS,
  TAG,
} from "./tags.js";
import { invertGrey } from "./tones.js";

/** Offsets have 32 bits. */
const MOST_BYTES = 2 ** 32;

/** Writes Deflate strips. sharp cannot do this job: it alters float samples, and its pages share one size and depth. */
export async function* encodeTiff(
  pages: RawImage[],
  metadata: Metadata[],
  threads?: number,
): AsyncGenerator<Uint8Array> {
  // Taking over the source's byte order lets its tags be copied as they are.
  const littleEndian = metadata[0].tiff?.littleEndian ?? openExif(metadata[0].exif)?.littleEndian ?? true;
  yield encodeHeader(littleEndian);
  let offset = HEADER_BYTES;
  for (const [number, page] of pages.entries()) {
    const storage = storageFor(page, metadata[number].storage);
    const rows = rowsPerBand(page.data.byteLength / page.height);
    const perPlane = Math.ceil(page.height / rows);
    const stripAt = (index: number) => {
      const top = (index % perPlane) * rows;
      const band = cropImage(page, {
        left: 0,
        top,
        width: page.width,
        height: Math.min(rows, page.height - top),
      });
      return encodeStrip(band, storage, Math.floor(index / perPlane), littleEndian);
    };
    const count = perPlane * (storage.planar ? page.channels : 1);
    const strips: Uint8Array[] = [];
    for await (const strip of deflateBands(count, stripAt, "separate", threads)) strips.push(strip);

    const longs = (tag: number, values: number[]) => numberEntry(tag, TYPE.long, values, littleEndian);
    const lengths = strips.map((strip) => strip.length);
    const entries = [
      ...carriedEntries(page, metadata[number], littleEndian),
      ...layoutEntries(page, storage, isTinted(page, metadata[number]), littleEndian),
      longs(TAG.rowsPerStrip, [Math.min(rows, page.height)]),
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
      number < pages.length - 1 ? end : 0,
    );
    yield* [...strips, padding];
    offset = end;
  }
}

/** The source's sample type where the page can go back into it, and otherwise the page's own. */
function storageFor({ data, channels }: RawImage, source: Storage | undefined): Storage {
  if (data instanceof Float32Array) {
    const kept = source && !hasFullScale(source) && !(source.kind === "float" && source.bits === 16);
    return kept ? source : { kind: "float", bits: 32, planar: source?.planar };
  }
  const packed =
    data instanceof Uint16Array && source && hasFullScale(source) && source.bits > 8 && !source.palette;
  const bits = packed ? source.bits : 8 * data.BYTES_PER_ELEMENT;
  return { kind: "unsigned", bits, planar: source?.planar, inverted: source?.inverted && channels < 3 };
}

/** The bytes of a band of rows, or of one plane of it. The band is changed in place. */
function encodeStrip(
  { data, height, channels }: RawImage,
  storage: Storage,
  plane: number,
  littleEndian: boolean,
): Uint8Array {
  if (storage.inverted) invertGrey(data, channels);
  const narrowing = storage.bits % 8 === 0 ? 1 : (2 ** storage.bits - 1) / 65535;
  if (narrowing !== 1) for (let at = 0; at < data.length; at++) data[at] = data[at] * narrowing + 0.5;
  const stride = storage.planar ? 1 : channels;
  const length = (data.length / height / channels) * stride;
  if (stride < channels) for (let at = 0; at < length * height; at++) data[at] = data[at * channels + plane];
  const rows = Array.from({ length: height }, (_, y) => data.subarray(y * length, (y + 1) * length));
  return Buffer.concat(rows.map((row) => encodeRow(row, storage, stride, littleEndian)));
}

/** Whether the page is grey that ImageJ shows through a colour table. */
function isTinted(page: RawImage, { tiff }: Metadata): boolean {
  return (
    page.channels === 1 &&
    page.data instanceof Uint8Array &&
    !!tiff?.entries.some(({ tag }) => tag === TAG.colourMap)
  );
}

function layoutEntries(page: RawImage, storage: Storage, tinted: boolean, littleEndian: boolean): Entry[] {
  const shorts = (tag: number, value: number, count = 1) =>
    numberEntry(tag, TYPE.short, Array(count).fill(value), littleEndian);
  const grey = tinted
    ? PHOTOMETRIC.palette
    : storage.inverted
      ? PHOTOMETRIC.whiteIsZero
      : PHOTOMETRIC.blackIsZero;
  return [
    numberEntry(TAG.width, TYPE.long, [page.width], littleEndian),
    numberEntry(TAG.height, TYPE.long, [page.height], littleEndian),
    shorts(TAG.samplesPerPixel, page.channels),
    shorts(TAG.bitsPerSample, storage.bits, page.channels),
    shorts(TAG.sampleFormat, SAMPLE_FORMATS.indexOf(storage.kind) + 1, page.channels),
    shorts(TAG.photometric, colourChannels(page) === 3 ? PHOTOMETRIC.rgb : grey),
    shorts(TAG.planarConfiguration, storage.planar ? 2 : 1),
    shorts(TAG.compression, COMPRESSION.deflate),
    ...(isWrittenAsDifferences(storage) ? [shorts(TAG.predictor, PREDICTOR.horizontal)] : []),
    ...(hasAlpha(page) ? [shorts(TAG.extraSamples, EXTRA_SAMPLE.alpha)] : []),
  ];
}

function carriedEntries(
  page: RawImage,
  { exif, icc, xmp, density, tiff }: Metadata,
  littleEndian: boolean,
): Entry[] {
  const sameSize = tiff?.sized.width === page.width && tiff.sized.height === page.height;
  return [
    ...(openExif(exif)?.extract((tag) => DESCRIPTIVE_TAGS.has(tag)) ?? []),
    ...(tiff?.entries ?? []),
    ...(sameSize ? tiff.sized.entries : []),
    ...(density ? densityEntries(density, littleEndian) : []),
    ...(icc ? [{ tag: TAG.icc, type: TYPE.undefined, bytes: icc }] : []),
    ...(xmp ? [{ tag: TAG.xmp, type: TYPE.byte, bytes: xmp }] : []),
  ];
}
