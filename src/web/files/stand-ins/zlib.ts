import CRC32 from "crc-32";
import * as pako from "pako";

interface InflateOptions {
  finishFlush?: pako.Z_FlushMode;
  maxOutputLength?: number;
}

const { Z_FINISH, Z_OK, Z_SYNC_FLUSH } = pako;

export const constants = { Z_FINISH, Z_SYNC_FLUSH, Z_MIN_CHUNK: 64 };

export const crc32 = (bytes: Uint8Array, seed = 0) => CRC32.buf(bytes, seed) >>> 0;

export const deflateSync = (bytes: Uint8Array): Buffer => Buffer.from(pako.deflate(bytes));

export function inflateSync(
  bytes: Uint8Array,
  { maxOutputLength = Infinity, finishFlush = Z_FINISH }: InflateOptions = {},
): Buffer {
  const stream = new pako.Inflate();
  const pieces: Uint8Array[] = [];
  let length = 0;
  stream.onData = (piece) => {
    length += piece.length;
    if (length > maxOutputLength) throw new RangeError("it inflates to more than it should");
    pieces.push(piece);
  };
  stream.push(bytes, finishFlush);
  if (stream.err !== Z_OK || (finishFlush === Z_FINISH && !stream.ended))
    throw new Error(stream.msg || "unexpected end of file");
  return Buffer.concat(pieces);
}

/** pako tells the two apart by their headers. */
export const gunzipSync = inflateSync;
