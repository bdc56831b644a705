import type { Samples } from "../../engine/image.js";
import { checkPixelCount, damaged, unsupported } from "../faults.js";
import { DECOMPRESSORS } from "./decompress.js";
import type { Directory } from "./directory.js";
import { hasFullScale, type Layout } from "./layout.js";
import { rowDecoder } from "./rows.js";
import { COMPRESSION, PHOTOMETRIC, PREDICTOR, TAG } from "./tags.js";

/** Rounding wider samples to 32-bit floats may move them by this share of the picture's range, at most. */
const TOLERATED_ROUNDING = 1 / 1024;

/** Whether `readSamples` can decode this page. JPEG, fax, CMYK and the like are left to sharp. */
export function isDirectlyReadable(page: Directory, { compression, photometric }: Layout): boolean {
  return (
    DECOMPRESSORS.has(compression) &&
    photometric <= PHOTOMETRIC.palette &&
    (page.number(TAG.fillOrder) ?? 1) === 1
  );
}

/** The stored numbers of a page, interleaved. sharp alters or rejects signed, packed, half, double and 32-bit ones. */
export function readSamples(page: Directory, layout: Layout): { data: Samples; rounded: boolean } {
  const { width, height, samplesPerPixel, bits } = layout;
  const tiled = page.entries.has(TAG.tileWidth);
  const blockWidth = page.number(TAG.tileWidth) ?? width;
  const declaredRows = page.number(tiled ? TAG.tileHeight : TAG.rowsPerStrip) || height;
  const blockHeight = tiled ? declaredRows : Math.min(declaredRows, height);
  checkPixelCount([{ width: blockWidth, height: blockHeight }]);
  const offsets = page.numbers(page.entries.has(TAG.tileOffsets) ? TAG.tileOffsets : TAG.stripOffsets);
  const byteCounts = page.numbers(
    page.entries.has(TAG.tileByteCounts) ? TAG.tileByteCounts : TAG.stripByteCounts,
  );
  const planes = layout.planar ? samplesPerPixel : 1;
  const stride = samplesPerPixel / planes;
  const rowBytes = Math.ceil((blockWidth * stride * bits) / 8);
  const predicted = layout.compression !== COMPRESSION.none && layout.compression !== COMPRESSION.packBits;
  const rowLayout = predicted ? layout : { ...layout, predictor: PREDICTOR.none };
  const decodeRow = rowDecoder(rowLayout, blockWidth * stride, stride, page.littleEndian);
  const Type = !hasFullScale(layout) ? Float32Array : bits > 8 ? Uint16Array : Uint8Array;
  const data = new Type(width * height * samplesPerPixel);
  const rounding = bits === 64 || (bits === 32 && layout.kind !== "float") ? new RoundingMeter() : undefined;

  let block = 0;
  for (let plane = 0; plane < planes; plane++) {
    for (let top = 0; top < height; top += blockHeight) {
      for (let left = 0; left < width; left += blockWidth, block++) {
        const rows = Math.min(blockHeight, height - top);
        const start = offsets[block] ?? page.file.length;
        const stored = page.file.subarray(start, start + (byteCounts[block] ?? Infinity));
        const bytes = decompress(stored, layout.compression, rowBytes * blockHeight);
        if (bytes.length < rows * rowBytes) throw damaged("some of its pixels are missing");
        const length = Math.min(blockWidth, width - left) * stride;
        for (let y = 0; y < rows; y++) {
          const row = decodeRow(bytes.subarray(y * rowBytes, (y + 1) * rowBytes)).subarray(0, length);
          const to = ((top + y) * width + left) * samplesPerPixel + plane;
          rounding?.add(row);
          if (planes === 1) data.set(row, to);
          else for (let x = 0; x < length; x++) data[to + x * planes] = row[x];
        }
      }
    }
  }
  if (rounding?.losesDetail()) {
    throw unsupported(
      `a TIFF whose ${bits}-bit values do not fit 32-bit floats`,
      "subtract their offset or scale them",
    );
  }
  return { data, rounded: (rounding?.worst ?? 0) > 0 };
}

function decompress(stored: Uint8Array, compression: number, length: number): Uint8Array {
  try {
    return DECOMPRESSORS.get(compression)?.(stored, length) ?? stored;
  } catch (error) {
    throw damaged("its pixels cannot be decompressed", error);
  }
}

/** Measures what storing numbers as 32-bit floats does to them. */
class RoundingMeter {
  worst = 0;
  #lowest = Infinity;
  #highest = -Infinity;

  add(values: ArrayLike<number>): void {
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (!Number.isFinite(value)) continue;
      this.worst = Math.max(this.worst, Math.abs(Math.fround(value) - value));
      this.#lowest = Math.min(this.#lowest, value);
      this.#highest = Math.max(this.#highest, value);
    }
  }

  losesDetail(): boolean {
    const range = this.#highest - this.#lowest || Math.abs(this.#highest);
    return this.worst > 0 && this.worst > TOLERATED_ROUNDING * range;
  }
}
