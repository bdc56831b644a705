import { bufferOf } from "./bytes.js";

/** A file that is read a part at a time, so that it need not fit in memory. */
export interface StoredBytes {
  length: number;
  /** Fewer bytes where the file ends first. They must not be changed. */
  read(start: number, end: number): Buffer;
}

const PIECE_BYTES = 1 << 18;

export function inMemory(bytes: Uint8Array): StoredBytes {
  const file = bufferOf(bytes);
  return { length: file.length, read: (start, end) => file.subarray(start, end) };
}

export function* piecesBetween(file: StoredBytes, start = 0, end = file.length): Generator<Buffer> {
  for (let at = start; at < end; at += PIECE_BYTES) yield file.read(at, Math.min(end, at + PIECE_BYTES));
}

/** Where ASCII `text` starts, each time from `start` on. */
export function* placesOf(text: string, file: StoredBytes, start = 0): Generator<number> {
  // What is sought is often near, so the pieces start small.
  for (let from = start, length = 4096; from < file.length; length = Math.min(2 * length, PIECE_BYTES)) {
    const piece = file.read(from, from + length + text.length - 1);
    for (let at = piece.indexOf(text); at >= 0; at = piece.indexOf(text, at + 1)) yield from + at;
    from += length;
  }
}
