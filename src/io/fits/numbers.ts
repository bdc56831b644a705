import { gunzipSync } from "node:zlib";
import { swapByteOrder } from "../bytes.js";
import { damaged } from "../faults.js";
import type { Storage } from "../picture.js";
import { encodeRow, type Row, sampleReader } from "../samples/numbers.js";

export function storageOf(bitpix: number): Storage {
  return { kind: bitpix < 0 ? "float" : bitpix === 8 ? "unsigned" : "signed", bits: Math.abs(bitpix) };
}

/** The big-endian numbers in `bytes`. */
export function decodeNumbers(bytes: Uint8Array, bitpix: number): Row {
  const { buffer } = new Uint8Array(bytes);
  swapByteOrder(Buffer.from(buffer), Math.abs(bitpix) / 8);
  return sampleReader(buffer, storageOf(bitpix))();
}

/** Whole numbers must be in range already. */
export function encodeNumbers(numbers: Float64Array, bitpix: number): Uint8Array {
  return encodeRow(numbers, storageOf(bitpix), false);
}

/** Of a tile, whose size is known. */
export function gunzip(bytes: Uint8Array, mostBytes: number): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: mostBytes });
  } catch (error) {
    throw damaged("it cannot be decompressed", error);
  }
}
