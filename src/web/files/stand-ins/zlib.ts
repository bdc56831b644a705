import CRC32 from "crc-32";
import * as pako from "pako";

interface Options {
  level?: number;
  strategy?: pako.Z_Strategy;
  finishFlush?: pako.Z_FlushMode;
  maxOutputLength?: number;
}

type Callback = (error: null, result: Buffer) => void;

const { Z_FINISH, Z_OK, Z_RLE, Z_SYNC_FLUSH } = pako;

export const constants = { Z_FINISH, Z_RLE, Z_SYNC_FLUSH, Z_MIN_CHUNK: 64 };

export const crc32 = (bytes: Uint8Array, seed = 0) => CRC32.buf(bytes, seed) >>> 0;

export function deflateSync(bytes: Uint8Array, options: Options = {}, raw = false): Buffer {
  const { level = -1, strategy = pako.Z_DEFAULT_STRATEGY, finishFlush = Z_FINISH } = options;
  const stream = new pako.Deflate({ level, strategy, raw });
  const pieces: Uint8Array[] = [];
  stream.onData = (piece) => pieces.push(piece);
  stream.push(bytes, finishFlush);
  return Buffer.concat(pieces);
}

export const deflate = (bytes: Uint8Array, options: Options, done: Callback) =>
  done(null, deflateSync(bytes, options));

export const deflateRaw = (bytes: Uint8Array, options: Options, done: Callback) =>
  done(null, deflateSync(bytes, options, true));

export function inflateSync(
  bytes: Uint8Array,
  { maxOutputLength = Infinity, finishFlush = Z_FINISH }: Options = {},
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
