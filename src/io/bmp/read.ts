import type { RawImage } from "../../engine/image.js";
import { bufferOf, hasText } from "../bytes.js";
import { damaged, missingPixels, unsupported } from "../faults.js";
import { describesRgb } from "../metadata/icc.js";
import type { StoredPage } from "../picture.js";
import type { Reading } from "../reading.js";
import { pickChannels, withFewestChannels } from "../samples/convert.js";
import { unpackBits } from "../samples/numbers.js";
import { type BmpHeader, readBmpHeader, withFileHeader } from "./header.js";

/** In run-length coding, what follows a count of zero. Any higher number counts plain pixels. */
const ESCAPE = { endOfRow: 0, end: 1, jump: 2 };
const FLIPPED_ROWS = 4;

export function readBmp(bytes: Uint8Array, { budget }: Reading): StoredPage[] {
  const file = hasText(bytes, "BM") ? bufferOf(bytes) : withFileHeader(bufferOf(bytes));
  const header = readBmpHeader(file);
  budget.admit([header]);
  const { bits, metadata } = header;
  const image = bits > 8 ? maskedPixels(file, header) : palettePixels(file, header);
  // Cameras write plain grey as a palette of all 256 greys.
  const palette = bits < 8 || (bits === 8 && image.channels > 1);
  return [
    {
      image,
      orientation: header.isTopDown ? 1 : FLIPPED_ROWS,
      metadata: {
        ...metadata,
        storage: { kind: "unsigned", bits: 8 * image.data.BYTES_PER_ELEMENT, palette },
      },
      notices: [],
    },
  ];
}

/** Each row is padded to four bytes, except that some writers end the last one early. */
function storedRows(file: Buffer, { width, height, bits, start }: BmpHeader): (y: number) => Buffer {
  const stride = 4 * Math.ceil((width * bits) / 32);
  if (start + stride * (height - 1) + Math.ceil((width * bits) / 8) > file.length) throw missingPixels();
  return (y) => file.subarray(start + y * stride, start + (y + 1) * stride);
}

function maskedPixels(file: Buffer, header: BmpHeader): RawImage {
  const { width, height, bits } = header;
  const rowAt = storedRows(file, header);
  const fields = header.masks.slice(0, header.masks[3] ? 4 : 3).map((mask) => {
    const shift = mask ? 31 - Math.clz32(mask & -mask) : 0;
    return { shift, top: mask >>> shift };
  });
  if (fields.some(({ top }) => top > 0xffff || (top & (top + 1)) !== 0))
    throw unsupported("a BMP whose channels have gaps, or more than 16 bits,");
  const isDeep = fields.some(({ top }) => top > 0xff);
  const channels = fields.length as 3 | 4;
  const data = new (isDeep ? Uint16Array : Uint8Array)(width * height * channels);
  const pixelBytes = bits / 8;
  const pixels = new Uint32Array(width);
  for (let y = 0; y < height; y++) {
    const row = rowAt(y);
    for (let x = 0; x < width; x++) pixels[x] = row.readUIntLE(x * pixelBytes, pixelBytes);
    for (const [channel, { shift, top }] of fields.entries()) {
      const scale = (isDeep ? 0xffff : 0xff) / (top || 1);
      for (let x = 0, to = y * width * channels + channel; x < width; x++, to += channels)
        data[to] = ((pixels[x] >>> shift) & top) * scale + 0.5;
    }
  }
  const image = { data, width, height, channels };
  // Many writers declare alpha and leave it at zero, and viewers show their pictures as opaque.
  const isUnused = channels === 4 && data.every((value, at) => at % 4 < 3 || value === 0);
  return isUnused ? pickChannels(image, [0, 1, 2]) : image;
}

function palettePixels(file: Buffer, header: BmpHeader): RawImage {
  const { width, height, palette, metadata } = header;
  const indices = header.isRunLength ? expandRuns(file, header) : plainIndices(file, header);
  const data = new Uint8Array(3 * indices.length);
  for (let pixel = 0, to = 0; pixel < indices.length; pixel++) {
    const colour = palette[indices[pixel]];
    if (!colour) throw damaged("its palette is incomplete");
    for (let channel = 0; channel < 3; channel++) data[to++] = colour[channel];
  }
  return withFewestChannels({ data, width, height, channels: 3 }, !describesRgb(metadata.icc));
}

function plainIndices(file: Buffer, header: BmpHeader): Uint8Array {
  const { width, height, bits } = header;
  const rowAt = storedRows(file, header);
  const indices = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) unpackBits(rowAt(y), bits, indices.subarray(y * width, (y + 1) * width));
  return indices;
}

/** Pixels that are jumped over have the palette's first colour. */
function expandRuns(file: Buffer, { width, height, bits, start }: BmpHeader): Uint8Array {
  const indices = new Uint8Array(width * height);
  let [at, x, y] = [start, 0, 0];
  const put = (count: number, byteAt: (pixel: number) => number) => {
    for (let pixel = 0; pixel < count && x + pixel < width; pixel++) {
      const byte = byteAt(pixel);
      indices[y * width + x + pixel] = bits === 8 ? byte : pixel % 2 ? byte & 15 : byte >> 4;
    }
    x += count;
  };
  const take = (length: number) => {
    if (at + length > file.length) throw missingPixels();
    at += length;
    return at - length;
  };
  while (y < height - 1 || (y < height && x < width)) {
    const pair = take(2);
    const [count, value] = [file[pair], file[pair + 1]];
    if (count > 0) put(count, () => value);
    else if (value === ESCAPE.end) break;
    else if (value === ESCAPE.endOfRow) [x, y] = [0, y + 1];
    else if (value === ESCAPE.jump) [x, y] = [x + file[take(1)], y + file[take(1)]];
    else {
      const plain = take(2 * Math.ceil((value * bits) / 16));
      put(value, (pixel) => file[plain + ((pixel * bits) >> 3)]);
    }
  }
  return indices;
}
