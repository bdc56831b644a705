import { bufferOf } from "../bytes.js";

export interface Segment {
  marker: number;
  body: Buffer;
}

export const MARKER = {
  firstRestart: 0xd0,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  jfif: 0xe0,
  exifOrXmp: 0xe1,
  icc: 0xe2,
  credentials: 0xeb,
  photoshop: 0xed,
  adobe: 0xee,
  comment: 0xfe,
};
export const JFIF_PREFIX = "JFIF\0";
export const JFIF_UNITS = ["none", "inch", "centimetre"] as const;
/** The most that a segment's body holds. */
export const SEGMENT_BYTES = 65533;
const LOWEST_MARKER = 0xc0;
const FILL = 0xff;

/** A file's segments, those between its scans too, and whatever follows the picture. All are views of the file. */
export function listSegments(file: Uint8Array): { segments: Segment[]; trailer: Buffer } {
  const bytes = bufferOf(file);
  const segments: Segment[] = [];
  // Searching passes over the coded pixels, and over stray bytes as decoders do.
  for (let at = bytes.indexOf(FILL); at >= 0 && at + 1 < bytes.length; at = bytes.indexOf(FILL, at)) {
    const marker = bytes[++at];
    if (marker === MARKER.end) return { segments, trailer: bytes.subarray(at + 1) };
    const hasNoBody = marker >= MARKER.firstRestart && marker <= MARKER.start;
    if (marker < LOWEST_MARKER || marker === FILL || hasNoBody || at + 3 > bytes.length) continue;
    const end = at + 1 + bytes.readUInt16BE(at + 1);
    segments.push({ marker, body: bytes.subarray(at + 3, end) });
    at = Math.max(at + 3, end);
  }
  return { segments, trailer: Buffer.alloc(0) };
}

export function isApplication({ marker }: Segment): boolean {
  return marker >> 4 === 0xe;
}

/** One of a file's segments, with its marker and length. */
export function wholeSegment({ body }: Segment): Buffer {
  return Buffer.from(body.buffer, body.byteOffset - 4, body.length + 4);
}

export function encodeSegment(marker: number, prefix: string, ...body: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Uint8Array.of(FILL, marker, 0, 0), Buffer.from(prefix, "latin1"), ...body]);
  bytes.writeUInt16BE(bytes.length - 2, 2);
  return bytes;
}
