import { gunzipSync } from "node:zlib";
import { swapByteOrder } from "../bytes.js";
import { damaged } from "../faults.js";
import type { Storage } from "../picture.js";
import { encodeRow, type Row, sampleReader } from "../samples/numbers.js";

export function storageOf(bitpix: number, isUnsigned64 = false): Storage {
  const kind = bitpix < 0 ? "float" : bitpix === 8 || isUnsigned64 ? "unsigned" : "signed";
  return { kind, bits: Math.abs(bitpix) };
}

/** Adds or takes away 2^63, in place. */
function flipSigns(bigEndian: Uint8Array): void {
  for (let at = 0; at < bigEndian.length; at += 8) bigEndian[at] ^= 0x80;
}

/** The big-endian numbers in `bytes`. */
export function decodeNumbers(bytes: Uint8Array, bitpix: number, isUnsigned64 = false): Row {
  const copy = new Uint8Array(bytes);
  if (isUnsigned64) flipSigns(copy);
  swapByteOrder(Buffer.from(copy.buffer), Math.abs(bitpix) / 8);
  return sampleReader(copy.buffer, storageOf(bitpix, isUnsigned64))();
}

/** Whole numbers must be in range already. */
export function encodeNumbers(numbers: Float64Array, bitpix: number, isUnsigned64 = false): Uint8Array {
  const bytes = encodeRow(numbers, storageOf(bitpix, isUnsigned64), false);
  if (isUnsigned64) flipSigns(bytes);
  return bytes;
}

/** Of a tile, whose size is known. */
export function gunzip(bytes: Uint8Array, mostBytes: number): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: mostBytes });
  } catch (error) {
    throw damaged("it cannot be decompressed", error);
  }
}
