import { crc32 } from "node:zlib";
import { bufferOf } from "../bytes.js";

export interface Chunk {
  type: string;
  body: Uint8Array;
}

export const PNG_SIGNATURE = Buffer.from("89504e470d0a1a0a", "hex");
/** Length and type before the body, checksum after it. */
const FRAME_BYTES = 12;

/** The whole chunks of a file, as views of it. */
export function listChunks(file: Uint8Array): Chunk[] {
  const bytes = bufferOf(file);
  const chunks: Chunk[] = [];
  for (let at = PNG_SIGNATURE.length; at + FRAME_BYTES <= bytes.length; ) {
    const type = bytes.toString("latin1", at + 4, at + 8);
    const end = at + FRAME_BYTES + bytes.readUInt32BE(at);
    if (end > bytes.length || type === "IEND") break;
    chunks.push({ type, body: bytes.subarray(at + 8, end - 4) });
    at = end;
  }
  return chunks;
}

/** One of a file's chunks, with its length, type and checksum. */
export function wholeChunk({ body }: Chunk): Buffer {
  return Buffer.from(body.buffer, body.byteOffset - 8, body.length + FRAME_BYTES);
}

export function isSound(chunk: Chunk): boolean {
  const whole = wholeChunk(chunk);
  return crc32(whole.subarray(4, -4)) === whole.readUInt32BE(whole.length - 4);
}

export function encodeChunk(type: string, ...body: Uint8Array[]): Buffer {
  const chunk = Buffer.concat([Buffer.from(`\0\0\0\0${type}`, "latin1"), ...body, Buffer.alloc(4)]);
  chunk.writeUInt32BE(chunk.length - FRAME_BYTES);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

export function bigEndianWords(...values: number[]): Buffer {
  return bufferOf(Uint32Array.from(values)).swap32();
}
