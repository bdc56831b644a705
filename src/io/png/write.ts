import type { RawImage } from "../../engine/image.js";
import { bufferOf } from "../bytes.js";
import { deflateBands, rowsPerBand } from "../deflate.js";
import type { Metadata } from "../picture.js";
import { bigEndianWords, encodeChunk, PNG_SIGNATURE } from "./chunks.js";
import { filterRows } from "./filter.js";
import { encodePngMetadata } from "./metadata.js";

/** PNG's colour type, by the number of channels. */
const COLOUR_TYPES = { 1: 0, 2: 4, 3: 2, 4: 6 };
const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);
const ADLER_MODULUS = 65521;
/** The most bytes after which Adler's sums still fit 31 bits. */
const ADLER_RUN = 3800;

/** Encodes 8 or 16 bits in bands, on several cores. sharp takes five times the work on one, and alters tagged samples. */
export async function* encodePng(
  image: RawImage,
  metadata: Metadata,
  threads?: number,
): AsyncGenerator<Uint8Array> {
  const { data, width, height, channels } = image;
  const pixelBytes = channels * data.BYTES_PER_ELEMENT;
  const rowBytes = width * pixelBytes;
  const rows = rowsPerBand(rowBytes);
  const format = Uint8Array.of(8 * data.BYTES_PER_ELEMENT, COLOUR_TYPES[channels], 0, 0, 0);
  yield Buffer.concat([
    PNG_SIGNATURE,
    encodeChunk("IHDR", bigEndianWords(width, height), format),
    ...encodePngMetadata(metadata),
  ]);

  let checksum = 1;
  const bandAt = (index: number) => {
    const above = index > 0 ? 1 : 0;
    const native = bufferOf(data).subarray((index * rows - above) * rowBytes, (index + 1) * rows * rowBytes);
    const band = filterRows(
      data instanceof Uint16Array ? Buffer.from(native).swap16() : native,
      rowBytes,
      pixelBytes,
      above,
    );
    checksum = adler32(band, checksum);
    return band;
  };
  const count = Math.ceil(height / rows);
  let done = 0;
  for await (const piece of deflateBands(count, bandAt, "joined", threads)) {
    done++;
    yield encodeChunk(
      "IDAT",
      ...(done === 1 ? [ZLIB_HEADER] : []),
      piece,
      ...(done === count ? [bigEndianWords(checksum)] : []),
    );
  }
  yield encodeChunk("IEND");
}

function adler32(bytes: Uint8Array, previous: number): number {
  let low = previous & 0xffff;
  let high = previous >>> 16;
  for (let at = 0; at < bytes.length; ) {
    for (const end = Math.min(bytes.length, at + ADLER_RUN); at < end; at++) {
      low = (low + bytes[at]) | 0;
      high = (high + low) | 0;
    }
    low %= ADLER_MODULUS;
    high %= ADLER_MODULUS;
  }
  return (high << 16) | low;
}
