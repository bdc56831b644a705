import type { Samples } from "../../engine/image.js";
import { swapByteOrder } from "../bytes.js";
import type { Storage } from "../picture.js";
import { storedLevel } from "./no-data.js";
import { levelsOf } from "./storage.js";

// A row of samples to and from its bytes in the file. Like WebAssembly, this takes the machine to be little-endian.

const ARRAY_TYPES = {
  unsigned8: Uint8Array,
  unsigned16: Uint16Array,
  unsigned32: Uint32Array,
  signed8: Int8Array,
  signed16: Int16Array,
  signed32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};
/** A float that would pass for missing data moves by this share of itself, or from zero to the least normal float. */
const FLOAT_STEP = 2 ** -23;
const LEAST_NORMAL_FLOAT = 2 ** -126;

export type Row = Samples | Uint32Array | Int8Array | Int16Array | Int32Array | Float64Array;
type RowType = (new (buffer: ArrayBuffer) => Row) | undefined;

export function arrayType(kind: Storage["kind"], bits: number): RowType {
  return (ARRAY_TYPES as Record<string, RowType>)[kind + bits];
}

export function sampleReader(buffer: ArrayBuffer, { kind, bits }: Storage): () => Row {
  const Type = arrayType(kind, bits);
  if (Type) {
    const row = new Type(buffer);
    return () => row;
  }
  if (kind === "float") return () => Float32Array.from(new Uint16Array(buffer), halfToNumber);
  return () => Float64Array.from(new (kind === "signed" ? BigInt64Array : BigUint64Array)(buffer), Number);
}

function halfToNumber(half: number): number {
  const sign = half & 0x8000 ? -1 : 1;
  const exponent = (half >> 10) & 31;
  const fraction = half & 1023;
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
}

export function unpackBits(stored: Uint8Array, bits: number, row: Row): Row {
  let pending = 0;
  let pendingBits = 0;
  for (let at = 0, from = 0; at < row.length; at++) {
    for (; pendingBits < bits; pendingBits += 8) pending = (pending << 8) | stored[from++];
    pendingBits -= bits;
    row[at] = (pending >>> pendingBits) & ((1 << bits) - 1);
  }
  return row;
}

/**
 * The bytes of one row, whose samples are in the storage's own units. Whole-number kinds round and saturate.
 * NaN, and nothing else, becomes `noData`.
 */
export function encodeRow(
  samples: Row,
  storage: Storage,
  littleEndian: boolean,
  noData?: number,
): Uint8Array {
  const { kind, bits } = storage;
  if (bits % 8 !== 0) return packBits(samples, bits);
  const buffer = new ArrayBuffer((samples.length * bits) / 8);
  const values = samples instanceof Float32Array ? storedNumbers(samples, storage, noData) : samples;
  const Type = arrayType(kind, bits);
  if (Type) new Type(buffer).set(values);
  else {
    // As a double, the highest 64-bit number has rounded up to one past it.
    const end = 2 ** (kind === "signed" ? 63 : 64);
    new BigInt64Array(buffer).set(Array.from(values, (value) => BigInt(value) - (value < end ? 0n : 1n)));
  }
  return littleEndian ? new Uint8Array(buffer) : swapByteOrder(Buffer.from(buffer), bits / 8);
}

function storedNumbers(samples: Float32Array, storage: Storage, noData: number | undefined): Row {
  if (storage.kind === "float") {
    if (noData === undefined || Number.isNaN(noData)) return samples;
    const beside = Math.fround(noData * (1 - FLOAT_STEP)) || LEAST_NORMAL_FLOAT;
    return new Float64Array(samples).map((value) =>
      Number.isNaN(value) ? noData : value === noData ? beside : value,
    );
  }
  const { lowest, highest } = levelsOf(storage);
  return new Float64Array(samples).map((value) => storedLevel(value, lowest, highest, noData));
}

function packBits(samples: Row, bits: number): Uint8Array {
  const bytes = new Uint8Array(Math.ceil((samples.length * bits) / 8));
  let pending = 0;
  let pendingBits = 0;
  let to = 0;
  for (const sample of samples) {
    pending = (pending << bits) | sample;
    for (pendingBits += bits; pendingBits >= 8; pendingBits -= 8) bytes[to++] = pending >>> (pendingBits - 8);
  }
  if (pendingBits > 0) bytes[to] = pending << (8 - pendingBits);
  return bytes;
}
