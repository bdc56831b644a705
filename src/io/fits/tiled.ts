// Images that are compressed tile by tile into a binary table, as fpack writes them: the FITS Standard 4.0, §10.

import type { Budget } from "../budget.js";
import { dataViewOf } from "../bytes.js";
import { damaged, missingPixels, unsupported } from "../faults.js";
import { withChecksums } from "./checksum.js";
import {
  axesOf,
  type Cards,
  cardOf,
  keyOf,
  leadingCards,
  numberOf,
  textOf,
  withKey,
  without,
} from "./header.js";
import { decodeNumbers, encodeNumbers, gunzip } from "./numbers.js";
import { decodeRice, isRiceSampleSize } from "./rice.js";
import { BITPIX_VALUES, product, type Unit } from "./units.js";

/** The cards that describe the table or its compression, and not the image. */
const TABLE_KEYS =
  /^(XTENSION|BITPIX|NAXIS\d*|[PG]COUNT|TFIELDS|THEAP|T(TYPE|FORM|UNIT)\d+|CHECKSUM|DATASUM|Z(IMAGE|CMPTYPE|BITPIX|NAXIS\d*|TILE\d+|NAME\d+|VAL\d+|MASKCMP|QUANTIZ|DITHER0|SIMPLE|EXTEND|BLOCKED|TENSION|[PG]COUNT|SCALE|ZERO|BLANK))$/;
/** The image's own checksums go by other names in the table's header. */
const RENAMED: Record<string, string> = { ZHECKSUM: "CHECKSUM", ZDATASUM: "DATASUM" };
const FIELD_BYTES: Record<string, number> = {
  L: 1,
  B: 1,
  A: 1,
  I: 2,
  J: 4,
  K: 8,
  E: 4,
  D: 8,
  C: 8,
  M: 16,
  P: 8,
  Q: 16,
};
const FIELD_BITPIX: Record<string, number> = { B: 8, I: 16, J: 32, K: 64, E: -32, D: -64 };
/** Under SUBTRACTIVE_DITHER_2 this stands for an exact zero. */
const EXACT_ZERO = -2147483646;
/** As in CFITSIO, which writes these files. */
const MOST_AXES = 6;
const DITHER_COUNT = 10_000;

export function isTiled({ cards }: Unit): boolean {
  return textOf(cards, "XTENSION") === "BINTABLE" && textOf(cards, "ZIMAGE") === "T";
}

/** The plain image unit, with checksums of its own if it had any. Its size must have been paid for. */
export function untiled(unit: Unit, isPrimary: boolean, budget: Budget): Unit {
  const { cards } = unit;
  const bitpix = numberOf(cards, "ZBITPIX") ?? 0;
  const axes = axesOf(cards, "Z");
  if (axes.length > MOST_AXES)
    throw unsupported(`a compressed image of ${axes.length} axes`, "unpack it first, with funpack");
  const tile = axes.map((length, axis) => numberOf(cards, `ZTILE${axis + 1}`) ?? (axis === 0 ? length : 1));
  const counts = axes.map((length, axis) => Math.ceil(length / tile[axis]));
  const isSound =
    [...axes, ...tile].every((side) => Number.isInteger(side) && side > 0) && BITPIX_VALUES.includes(bitpix);
  if (!isSound || product(counts) !== numberOf(cards, "NAXIS2"))
    throw damaged("its tiles do not cover its image");

  const size = Math.abs(bitpix) / 8;
  const data = new Uint8Array(product(axes) * size);
  const decode = tileDecoder(unit, bitpix, budget);
  for (let index = 0; index < product(counts); index++) {
    const corner = placeIn(counts, index).map((at, axis) => at * tile[axis]);
    const [width, ...others] = corner.map((at, axis) => Math.min(tile[axis], axes[axis] - at));
    const bytes = decode(index, width * product(others));
    if (bytes.length < width * product(others) * size) throw missingPixels();
    for (let row = 0; row < product(others); row++) {
      const place = [0, ...placeIn(others, row)];
      const first = axes.reduceRight((at, length, axis) => at * length + corner[axis] + place[axis], 0);
      data.set(bytes.subarray(row * width * size, (row + 1) * width * size), first * size);
    }
  }
  const own = without(cards, TABLE_KEYS)
    .filter((card) => textOf([card], "EXTNAME") !== "COMPRESSED_IMAGE")
    .map((card) => withKey(card, RENAMED[keyOf(card)] ?? keyOf(card)));
  const blank = bitpix > 0 && textOf(cards, "BLANK") === undefined ? numberOf(cards, "ZBLANK") : undefined;
  const marker = blank === undefined ? [] : [cardOf("BLANK", blank)];
  return withChecksums({ cards: [...leadingCards(isPrimary, bitpix, axes), ...own, ...marker], data });
}

function placeIn(lengths: number[], index: number): number[] {
  return lengths.map((length, axis) => Math.floor(index / product(lengths.slice(0, axis))) % length);
}

/** Returns the function that gives a tile's samples as the plain image stores them. */
function tileDecoder(
  unit: Unit,
  bitpix: number,
  budget: Budget,
): (index: number, count: number) => Uint8Array {
  const { cards } = unit;
  const cell = cellReader(unit);
  const expand = expander(cards);
  const dithering = textOf(cards, "ZQUANTIZ") ?? "";
  const dither = dithering.startsWith("SUBTRACTIVE") ? ditherValues() : undefined;
  return (index, count) => {
    const value = (name: string) => {
      const own = cell(index, name);
      return own ? decodeNumbers(own.bytes, own.bitpix)[0] : numberOf(cards, name);
    };
    const packed = cell(index, "COMPRESSED_DATA")?.bytes;
    // Tiles may share their bytes.
    budget.spend(packed?.length || (cell(index, "GZIP_COMPRESSED_DATA")?.bytes.length ?? 0), "tiles");
    if (!packed?.length) {
      // A tile that could not be quantised is stored whole.
      const zipped = cell(index, "GZIP_COMPRESSED_DATA")?.bytes;
      return zipped?.length
        ? gunzip(zipped, 8 * count)
        : (cell(index, "UNCOMPRESSED_DATA")?.bytes ?? new Uint8Array());
    }
    const scale = bitpix < 0 && dithering !== "NONE" ? value("ZSCALE") : undefined;
    if (scale === undefined) return expand(packed, count, bitpix);
    const [zero, blank] = [value("ZZERO") ?? 0, value("ZBLANK")];
    const next = dither?.(index + (numberOf(cards, "ZDITHER0") ?? 1) - 1);
    const values = Float64Array.from(decodeNumbers(expand(packed, count, 32), 32), (level) => {
      const shift = next ? 0.5 - next() : 0;
      if (level === blank) return Number.NaN;
      return level === EXACT_ZERO && dithering.endsWith("2") ? 0 : (level + shift) * scale + zero;
    });
    return encodeNumbers(values, bitpix);
  };
}

function expander(cards: Cards): (packed: Uint8Array, count: number, bitpix: number) => Uint8Array {
  const method = textOf(cards, "ZCMPTYPE");
  const setting = (name: string) => {
    const card = cards.find(
      (one) => /^ZNAME\d/.test(one) && textOf([one], keyOf(one))?.toUpperCase() === name,
    );
    return card && numberOf(cards, keyOf(card).replace("NAME", "VAL"));
  };
  const [sampleBytes, blockSize] = [setting("BYTEPIX") || 4, Math.max(1, setting("BLOCKSIZE") || 32)];
  if ((method === "RICE_1" || method === "RICE_ONE") && isRiceSampleSize(sampleBytes)) {
    return (packed, count, bitpix) =>
      encodeNumbers(new Float64Array(decodeRice(packed, count, sampleBytes, blockSize)), bitpix);
  }
  if (method === "NOCOMPRESS") return (packed) => packed;
  if (method !== "GZIP_1" && method !== "GZIP_2")
    throw unsupported(`FITS compression by ${method}`, "unpack it first, with funpack");
  return (packed, count, bitpix) => {
    const stored = gunzip(packed, 8 * count);
    const size = stored.length / count;
    if (![1, 2, 4, 8].includes(size)) throw missingPixels();
    // GZIP_2 stores every sample's first byte, then every second.
    const bytes =
      method === "GZIP_1"
        ? stored
        : stored.map((_, at) => stored[(at % size) * count + Math.floor(at / size)]);
    // Some writers widen whole numbers to 32 bits.
    return 8 * size === Math.abs(bitpix)
      ? bytes
      : encodeNumbers(new Float64Array(decodeNumbers(bytes, 8 * size)), bitpix);
  };
}

/** Returns the function that gives a cell of the table, or the array in the heap that it points to. */
function cellReader({
  cards,
  data,
}: Unit): (row: number, name: string) => { bytes: Uint8Array; bitpix: number } | undefined {
  const [rowBytes, rows] = axesOf(cards);
  const heap = numberOf(cards, "THEAP") ?? rowBytes * rows;
  const columns = new Map<string | undefined, { offset: number; type: string; element: string }>();
  let end = 0;
  for (let field = 1; field <= Math.min(999, numberOf(cards, "TFIELDS") ?? 0); field++) {
    const [, repeat, type, element] =
      /^(\d*)([A-Z])([A-Z]?)/.exec(textOf(cards, `TFORM${field}`) ?? "") ?? [];
    columns.set(textOf(cards, `TTYPE${field}`)?.toUpperCase(), { offset: end, type, element });
    end += Number(repeat || 1) * FIELD_BYTES[type];
  }
  if (end !== rowBytes) throw damaged("its table of tiles is not as its header says");
  const view = dataViewOf(data);
  return (row, name) => {
    const column = columns.get(name);
    if (!column) return undefined;
    const { offset, type, element } = column;
    const at = row * rowBytes + offset;
    if (!element) return { bytes: data.subarray(at, at + FIELD_BYTES[type]), bitpix: FIELD_BITPIX[type] };
    const [length, start] = [0, 1].map((word) =>
      type === "P" ? view.getUint32(at + 4 * word) : Number(view.getBigUint64(at + 8 * word)),
    );
    const bytes = data.subarray(heap + start, heap + start + length * FIELD_BYTES[element]);
    return { bytes, bitpix: FIELD_BITPIX[element] };
  };
}

/** The standard's fixed random numbers. The result gives, for a tile's seed, the function that draws them in turn. */
function ditherValues(): (seed: number) => () => number {
  let state = 1;
  const values = Float32Array.from({ length: DITHER_COUNT }, () => {
    state = (16807 * state) % 2147483647;
    return state / 2147483647;
  });
  return (seed) => {
    let [run, at] = [seed - 1, DITHER_COUNT];
    return () => {
      if (at === DITHER_COUNT) at = Math.floor(values[++run % DITHER_COUNT] * 500);
      return values[at++];
    };
  };
}
