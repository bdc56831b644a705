import type { Samples } from "../../engine/image.js";
import type { Budget } from "../budget.js";
import { doubles } from "../bytes.js";
import { damaged, missingPixels } from "../faults.js";
import type { Reading } from "../reading.js";
import type { Row } from "../samples/numbers.js";
import { RoundingMeter } from "../samples/rounding.js";
import { hasFullScale } from "../samples/storage.js";
import type { Decompress } from "./decompress.js";
import type { Directory } from "./directory.js";
import type { Layout } from "./layout.js";
import { rowDecoder } from "./rows.js";
import { COMPRESSION, PREDICTOR, TAG } from "./tags.js";

const BITS_REVERSED = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number.parseInt([...byte.toString(2).padStart(8, "0")].reverse().join(""), 2),
);
const LOWEST_BIT_FIRST = 2;

/** Where a page's strips or tiles lie in the file. */
export interface Blocks {
  offsets: number[];
  byteCounts: number[];
}

export function blocksOf(page: Directory): Blocks {
  const either = (tiles: number, strips: number) => page.numbers(page.entries.has(tiles) ? tiles : strips);
  return {
    offsets: either(TAG.tileOffsets, TAG.stripOffsets),
    byteCounts: either(TAG.tileByteCounts, TAG.stripByteCounts),
  };
}

/** GDAL does not store a block that holds only zeros, or only missing data. */
export function isSparse({ offsets, byteCounts }: Blocks, block: number): boolean {
  return offsets[block] === 0 && byteCounts[block] === 0;
}

function blockSize(page: Directory, { width, height }: Layout): [width: number, height: number] {
  if (!page.entries.has(TAG.tileWidth))
    return [width, Math.min(page.number(TAG.rowsPerStrip) || height, height)];
  return [page.number(TAG.tileWidth) || width, page.number(TAG.tileHeight) || height];
}

/** Tiles may overhang the page by any amount, and blocks may share their bytes. */
export function payForBlocks(
  { page, layout, blocks }: { page: Directory; layout: Layout; blocks: Blocks },
  budget: Budget,
): void {
  const { width, height, samplesPerPixel, bits, compression } = layout;
  const [across, down] = blockSize(page, layout);
  const overhang = Math.ceil(width / across) * across * Math.ceil(height / down) * down - width * height;
  // A row is also held as doubles.
  budget.spend((overhang * Math.ceil(bits / 8) + 8 * Math.max(0, across - width)) * samplesPerPixel, "tiles");
  const isWorkedOn = compression !== COMPRESSION.none || page.number(TAG.fillOrder) === LOWEST_BIT_FIRST;
  for (const [block, start] of blocks.offsets.entries()) {
    const stored = Math.min(blocks.byteCounts[block] ?? Infinity, page.file.length - start);
    budget.spend(8 + (isWorkedOn ? stored : 0), "strips or tiles");
  }
}

/**
 * The stored numbers of a page, interleaved. sharp alters or rejects signed, packed, half, double and 32-bit ones.
 * Where they become floats, `noData` becomes NaN: afterwards it could not be told from its neighbours.
 */
export function readSamples(
  page: Directory,
  layout: Layout,
  blocks: Blocks,
  decompress: Decompress,
  noData: number | undefined,
  { exact }: Reading,
): { data: Samples; notices: string[] } {
  const { width, height, samplesPerPixel, bits } = layout;
  const [blockWidth, blockHeight] = blockSize(page, layout);
  const isReversed = page.number(TAG.fillOrder) === LOWEST_BIT_FIRST;
  const planes = layout.planar ? samplesPerPixel : 1;
  const stride = samplesPerPixel / planes;
  const rowBytes = Math.ceil((blockWidth * stride * bits) / 8);
  const predicted = layout.compression !== COMPRESSION.none && layout.compression !== COMPRESSION.packBits;
  const rowLayout = predicted ? layout : { ...layout, predictor: PREDICTOR.none };
  const decodeRow = rowDecoder(rowLayout, blockWidth * stride, stride, page.littleEndian);
  const Type = !hasFullScale(layout) ? Float32Array : bits > 8 ? Uint16Array : Uint8Array;
  const isWide = bits === 64 || (bits === 32 && layout.kind !== "float");
  const length = width * height * samplesPerPixel;
  const data = isWide && exact ? doubles(length) : new Type(length);
  const rounding = isWide && !exact ? new RoundingMeter() : undefined;
  const marksHoles = Type === Float32Array && noData !== undefined;
  const blankRow = new Float64Array(blockWidth * stride).fill(noData ?? 0);

  const rowsOf = (block: number, rows: number): ((y: number) => Row) => {
    if (isSparse(blocks, block)) return () => blankRow;
    const start = blocks.offsets[block] ?? page.file.length;
    const stored = page.file.subarray(start, start + (blocks.byteCounts[block] ?? Infinity));
    const ordered = isReversed ? stored.map((byte) => BITS_REVERSED[byte]) : stored;
    const bytes = expand(ordered, decompress, rowBytes * blockHeight);
    if (bytes.length < rows * rowBytes) throw missingPixels();
    return (y) => decodeRow(bytes.subarray(y * rowBytes, (y + 1) * rowBytes));
  };

  let block = 0;
  for (let plane = 0; plane < planes; plane++) {
    for (let top = 0; top < height; top += blockHeight) {
      for (let left = 0; left < width; left += blockWidth, block++) {
        const rows = Math.min(blockHeight, height - top);
        const rowAt = rowsOf(block, rows);
        const length = Math.min(blockWidth, width - left) * stride;
        for (let y = 0; y < rows; y++) {
          const stored = rowAt(y).subarray(0, length);
          const row = marksHoles ? withNaN(stored, noData) : stored;
          const to = ((top + y) * width + left) * samplesPerPixel + plane;
          rounding?.add(row);
          if (planes === 1) data.set(row, to);
          else for (let x = 0; x < length; x++) data[to + x * planes] = row[x];
        }
      }
    }
  }
  rounding?.check("a TIFF");
  return { data, notices: rounding?.notices(bits) ?? [] };
}

function withNaN(row: Row, noData: number): Float64Array {
  const values = new Float64Array(row);
  for (let at = 0; at < values.length; at++) if (values[at] === noData) values[at] = Number.NaN;
  return values;
}

function expand(stored: Uint8Array, decompress: Decompress, length: number): Uint8Array {
  try {
    return decompress(stored, length);
  } catch (error) {
    throw damaged("its pixels cannot be decompressed", error);
  }
}
