import { swapByteOrder } from "../bytes.js";
import { unsupported } from "../faults.js";
import { arrayType, type Row, sampleReader, unpackBits } from "../samples/numbers.js";
import type { Layout } from "./layout.js";
import { PREDICTOR } from "./tags.js";

/** Makes a function from a row's bytes to its `length` samples. Each call overwrites the last result. */
export function rowDecoder(
  layout: Layout,
  length: number,
  stride: number,
  littleEndian: boolean,
): (stored: Uint8Array) => Row {
  const { kind, bits, predictor } = layout;
  const packed = ![8, 16, 32, 64].includes(bits);
  const predictable =
    predictor === PREDICTOR.horizontal ? !packed : kind === "float" && predictor === PREDICTOR.floatingPoint;
  if (predictor !== PREDICTOR.none && !predictable)
    throw unsupported(`TIFF predictor ${predictor} on ${bits}-bit samples`);
  if (packed) {
    const row = new Uint16Array(length);
    return (stored) => unpackBits(stored, bits, row);
  }
  const size = bits / 8;
  const buffer = new ArrayBuffer(length * size);
  const bytes = Buffer.from(buffer);
  const words = new (arrayType("unsigned", bits) ?? BigUint64Array)(buffer);
  const samples = sampleReader(buffer, layout);
  return (stored) => {
    bytes.set(stored);
    if (predictor === PREDICTOR.floatingPoint) {
      // The row holds every sample's highest byte, then the next, all as differences.
      const planes = accumulate(Uint8Array.from(bytes), stride);
      for (let at = 0; at < bytes.length; at++)
        bytes[at] = planes[(size - 1 - (at % size)) * length + Math.floor(at / size)];
      return samples();
    }
    if (!littleEndian) swapByteOrder(bytes, size);
    if (predictor === PREDICTOR.horizontal) accumulate(words, stride);
    return samples();
  };
}

function accumulate<Words extends Row | BigUint64Array>(row: Words, stride: number): Words {
  if (row instanceof BigUint64Array) for (let at = stride; at < row.length; at++) row[at] += row[at - stride];
  else for (let at = stride; at < row.length; at++) row[at] += row[at - stride];
  return row;
}
