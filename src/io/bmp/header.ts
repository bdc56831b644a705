import { detached, hasText } from "../bytes.js";
import { damaged, unsupported } from "../faults.js";
import { densityPerMetre } from "../metadata/density.js";
import type { Metadata } from "../picture.js";

export interface BmpHeader {
  width: number;
  height: number;
  isTopDown: boolean;
  bits: number;
  isRunLength: boolean;
  /** Where the pixels start. */
  start: number;
  /** Red, green, blue and alpha, for pixels of 16 bits or more. */
  masks: number[];
  /** Red, green and blue of each index, for pixels of up to 8 bits. */
  palette: number[][];
  metadata: Metadata;
}

/** Offsets in the file. The second header starts with its own length, which tells its version. */
const AT = {
  start: 10,
  header: 14,
  width: 18,
  height: 22,
  bits: 28,
  compression: 30,
  density: 38,
  colours: 46,
  masks: 54,
  colourSpace: 70,
  profile: 126,
};
const HEADER_BYTES = { os2: 12, withAlphaMask: 56, os2Second: 64, withProfile: 124 };
const COMPRESSION = { none: 0, runLength8: 1, runLength4: 2, masks: 3, jpeg: 4, png: 5, masksWithAlpha: 6 };
const DEPTHS = [1, 2, 4, 8, 16, 24, 32];
const FIVE_BIT_MASKS = [0x7c00, 0x03e0, 0x001f];
const BYTE_MASKS = [0xff0000, 0xff00, 0xff];

/** A DIB, as the clipboard holds it, is a BMP without the first header: its pixels follow its palette. */
export function withFileHeader(dib: Buffer): Buffer {
  const file = Buffer.concat([Buffer.from("BM".padEnd(AT.header, "\0")), dib]);
  const length = file.readUInt32LE(AT.header);
  if (AT.header + length > file.length) throw damaged("its header is incomplete");
  const isOs2 = length === HEADER_BYTES.os2;
  const bits = file.readUInt16LE(isOs2 ? AT.width + 6 : AT.bits);
  const [compression, stated] = [AT.compression, AT.colours].map((at) => (isOs2 ? 0 : file.readUInt32LE(at)));
  const masks = { [COMPRESSION.masks]: 3, [COMPRESSION.masksWithAlpha]: 4 }[compression] ?? 0;
  const palette = (stated || (bits <= 8 ? 2 ** bits : 0)) * (isOs2 ? 3 : 4);
  const start = Math.max(AT.header + length, masks && AT.masks + 4 * masks) + palette;
  file.writeUInt32LE(Math.min(file.length, start), AT.start);
  return file;
}

export function readBmpHeader(file: Buffer): BmpHeader {
  const length = file.readUInt32LE(AT.header);
  if (length < HEADER_BYTES.os2 || AT.header + length > file.length)
    throw damaged("its header is incomplete");
  // Each version adds fields to the end of the last.
  const field = (at: number) => (at + 4 <= AT.header + length ? file.readInt32LE(at) : 0);
  const isOs2 = length === HEADER_BYTES.os2;
  const [width, signedHeight, bits] = isOs2
    ? [AT.width, AT.width + 2, AT.width + 6].map((at) => file.readUInt16LE(at))
    : [field(AT.width), field(AT.height), field(AT.bits - 2) >>> 16];
  const height = Math.abs(signedHeight);
  if (width <= 0 || height === 0) throw damaged("its header gives no valid size");
  const compression = field(AT.compression);
  checkEncoding(compression, bits, length === HEADER_BYTES.os2Second);

  const start = file.readUInt32LE(AT.start);
  const [paletteAt, entryBytes] = [AT.header + length, isOs2 ? 3 : 4];
  const fitting = Math.floor((Math.min(start, file.length) - paletteAt) / entryBytes);
  const colours = bits > 8 ? 0 : Math.min(field(AT.colours) || Infinity, 2 ** bits, fitting);
  const profileAt = AT.header + field(AT.profile);
  const hasProfile = length >= HEADER_BYTES.withProfile && hasText(file, "DEBM", AT.colourSpace);
  const profile = file.subarray(profileAt, hasProfile ? profileAt + field(AT.profile + 4) : profileAt);
  return {
    width,
    height,
    isTopDown: signedHeight < 0,
    bits,
    isRunLength: compression === COMPRESSION.runLength8 || compression === COMPRESSION.runLength4,
    start,
    masks: masksOf(file, length, compression, bits),
    palette: Array.from({ length: colours }, (_, index) =>
      [2, 1, 0].map((colour) => file[paletteAt + index * entryBytes + colour]),
    ),
    metadata: {
      icc: profile.length > 0 ? detached(profile) : undefined,
      density: densityPerMetre(field(AT.density), field(AT.density + 4)),
    },
  };
}

function checkEncoding(compression: number, bits: number, isOs2Second: boolean): void {
  if (isOs2Second && compression >= COMPRESSION.masks)
    throw unsupported("a BMP in one of OS/2's own compressions");
  if (compression === COMPRESSION.jpeg || compression === COMPRESSION.png)
    throw unsupported("a BMP that wraps a JPEG or a PNG");
  const depths = {
    [COMPRESSION.none]: DEPTHS,
    [COMPRESSION.runLength8]: [8],
    [COMPRESSION.runLength4]: [4],
    [COMPRESSION.masks]: [16, 24, 32],
    [COMPRESSION.masksWithAlpha]: [16, 32],
  }[compression];
  if (!depths) throw unsupported(`BMP compression ${compression}`);
  if (!depths.includes(bits))
    throw unsupported(`a BMP of ${bits} bits a pixel in compression ${compression}`);
}

function masksOf(file: Buffer, headerBytes: number, compression: number, bits: number): number[] {
  const isStated = compression === COMPRESSION.masks || compression === COMPRESSION.masksWithAlpha;
  const hasAlpha =
    compression === COMPRESSION.masksWithAlpha ||
    (headerBytes >= HEADER_BYTES.withAlphaMask && headerBytes !== HEADER_BYTES.os2Second);
  const stated = (index: number) => {
    if (AT.masks + 4 * index + 4 > file.length) throw damaged("its header is incomplete");
    return file.readUInt32LE(AT.masks + 4 * index);
  };
  const usual = bits === 16 ? FIVE_BIT_MASKS : BYTE_MASKS;
  const colours = isStated ? [0, 1, 2].map(stated) : usual;
  return [...colours, hasAlpha && (bits === 32 || (bits === 16 && isStated)) ? stated(3) : 0];
}
