import { inflateSync, constants as zlib } from "node:zlib";
import { COMPRESSION } from "./tags.js";

/** Returns up to `length` bytes: fewer if the data is cut off. Throws if it is not of its kind. */
export type Decompress = (input: Uint8Array, length: number) => Uint8Array;

const DECOMPRESSORS = new Map<number, Decompress>([
  [COMPRESSION.none, (input) => input],
  [COMPRESSION.lzw, expandLzw],
  [COMPRESSION.deflate, inflate],
  [COMPRESSION.oldDeflate, inflate],
  [COMPRESSION.packBits, expandPackBits],
]);

/** Nothing for a compression that is left to sharp, or is not read at all. */
export async function decompressorFor(compression: number): Promise<Decompress | undefined> {
  if (compression !== COMPRESSION.zstd && compression !== COMPRESSION.oldZstd)
    return DECOMPRESSORS.get(compression);
  const decoder = new (await import("zstddec")).ZSTDDecoder();
  await decoder.init();
  return (input, length) => decoder.decode(input, length);
}

function inflate(input: Uint8Array, length: number): Uint8Array {
  return inflateSync(input, { maxOutputLength: length, chunkSize: Math.max(length + 1, zlib.Z_MIN_CHUNK) });
}

function expandPackBits(input: Uint8Array, length: number): Uint8Array {
  const output = new Uint8Array(length);
  let written = 0;
  for (let at = 0; at + 1 < input.length && written < length; ) {
    const header = input[at++];
    if (header < 128) {
      const end = Math.min(input.length, at + header + 1);
      while (at < end) output[written++] = input[at++];
    } else if (header > 128) {
      output.fill(input[at++], written, written + 257 - header);
      written += 257 - header;
    }
  }
  return output.subarray(0, written);
}

const LZW_CLEAR = 256;
const LZW_END = 257;
const LZW_FIRST_WIDTH = 9;
const LZW_LAST_WIDTH = 12;

/** Every string in LZW's table has been written before, so the table holds only where and how long. */
function expandLzw(input: Uint8Array, length: number): Uint8Array {
  const output = new Uint8Array(length);
  const starts = new Int32Array(1 << LZW_LAST_WIDTH);
  const lengths = new Int32Array(1 << LZW_LAST_WIDTH);
  let written = 0;
  let width = LZW_FIRST_WIDTH;
  let nextCode = LZW_END + 1;
  let previousLength = 0;
  let pending = 0;
  let pendingBits = 0;
  for (let at = 0; at < input.length && written < length; at++) {
    pending = (pending << 8) | input[at];
    pendingBits += 8;
    if (pendingBits < width) continue;
    pendingBits -= width;
    const code = (pending >>> pendingBits) & ((1 << width) - 1);
    if (code === LZW_END) break;
    if (code === LZW_CLEAR) {
      width = LZW_FIRST_WIDTH;
      nextCode = LZW_END + 1;
      previousLength = 0;
      continue;
    }
    if (previousLength > 0 && nextCode < starts.length) {
      starts[nextCode] = written - previousLength;
      lengths[nextCode++] = previousLength + 1;
      // TIFF widens its codes one entry early.
      if (nextCode === (1 << width) - 1 && width < LZW_LAST_WIDTH) width++;
    }
    if (code < LZW_CLEAR) {
      output[written++] = code;
      previousLength = 1;
    } else {
      if (code >= nextCode) throw new RangeError("an LZW code is used before it is defined");
      previousLength = lengths[code];
      for (let from = starts[code], end = from + previousLength; from < end; )
        output[written++] = output[from++];
    }
  }
  return output.subarray(0, written);
}
