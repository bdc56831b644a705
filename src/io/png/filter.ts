import { dataViewOf } from "../bytes.js";

const SUB = 1;
const UP = 2;
const AVERAGE = 3;
/** A row's filter is chosen on every so-manyth byte: a prime, so that all channels are seen. */
const SAMPLING_STEP = 37;
const HIGH_BITS = 0x80808080 | 0;

/**
 * Filters the rows of `bytes` from `firstRow` on. Row 0 has nothing above it, so a later band passes the row
 * before it too. Paeth's filter is left out: it would save 5% and take ten times as long as these three.
 */
export function filterRows(
  bytes: Uint8Array,
  rowBytes: number,
  pixelBytes: number,
  firstRow: number,
): Uint8Array {
  const rows = bytes.length / rowBytes;
  const filtered = new Uint8Array((rows - firstRow) * (rowBytes + 1));
  const [source, target] = [dataViewOf(bytes), dataViewOf(filtered)];
  for (let row = firstRow, to = 0; row < rows; row++, to += rowBytes) {
    const start = row * rowBytes;
    const filter = row === 0 ? SUB : chooseFilter(bytes, start, rowBytes, pixelBytes);
    filtered[to++] = filter;
    for (let x = 0; x < pixelBytes; x++) {
      const above = filter === SUB ? 0 : bytes[start + x - rowBytes];
      filtered[to + x] = bytes[start + x] - (filter === AVERAGE ? above >> 1 : above);
    }
    const first = filter === UP ? rowBytes : pixelBytes;
    const second = filter === SUB ? pixelBytes : rowBytes;
    subtractMean(source, start + pixelBytes, start + rowBytes, first, second, target, to + pixelBytes);
  }
  return filtered;
}

/** Subtracts from each byte the mean of the two that lie `first` and `second` before it, four bytes at a time. */
function subtractMean(
  source: DataView,
  start: number,
  end: number,
  first: number,
  second: number,
  target: DataView,
  targetStart: number,
): void {
  let from = start;
  let to = targetStart;
  for (; from + 4 <= end; from += 4, to += 4) {
    const value = source.getInt32(from, true);
    const a = source.getInt32(from - first, true);
    const b = source.getInt32(from - second, true);
    const mean = ((a & b) + (((a ^ b) >>> 1) & ~HIGH_BITS)) | 0;
    target.setInt32(to, ((value | HIGH_BITS) - (mean & ~HIGH_BITS)) ^ ((value ^ ~mean) & HIGH_BITS), true);
  }
  for (; from < end; from++, to++) {
    target.setUint8(
      to,
      source.getUint8(from) - ((source.getUint8(from - first) + source.getUint8(from - second)) >> 1),
    );
  }
}

function chooseFilter(bytes: Uint8Array, start: number, rowBytes: number, pixelBytes: number): number {
  let sub = 0;
  let up = 0;
  let average = 0;
  for (let at = start + pixelBytes; at < start + rowBytes; at += SAMPLING_STEP) {
    const value = bytes[at];
    const left = bytes[at - pixelBytes];
    const above = bytes[at - rowBytes];
    sub += codeLength(value - left);
    up += codeLength(value - above);
    average += codeLength(value - ((left + above) >> 1));
  }
  if (average < Math.min(sub, up)) return AVERAGE;
  return sub < up ? SUB : UP;
}

/** Roughly the bits that a difference costs. */
function codeLength(difference: number): number {
  return 32 - Math.clz32(Math.abs((difference << 24) >> 24));
}
