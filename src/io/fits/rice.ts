// Rice decoding as in the FITS Standard 4.0, §10.4.1.
import { missingPixels } from "../faults.js";

/** By the bytes of a sample: the bits of a block's code, and the code that marks raw differences. */
const CODES: Record<number, { bits: number; raw: number }> = {
  1: { bits: 3, raw: 6 },
  2: { bits: 4, raw: 14 },
  4: { bits: 5, raw: 25 },
};

export function isRiceSampleSize(bytes: number): boolean {
  return bytes in CODES;
}

/** One byte is unsigned, and wider samples are signed. */
export function decodeRice(
  stream: Uint8Array,
  count: number,
  sampleBytes: number,
  blockSize: number,
): ArrayLike<number> {
  const samples = new (sampleBytes === 1 ? Uint8Array : sampleBytes === 2 ? Int16Array : Int32Array)(count);
  const code = CODES[sampleBytes];
  let position = 0;
  const read = (bits: number): number => {
    let value = 0;
    for (let left = bits; left > 0; ) {
      const unread = 8 - (position & 7);
      const taken = Math.min(left, unread);
      value = (value << taken) | ((stream[position >> 3] >> (unread - taken)) & ((1 << taken) - 1));
      position += taken;
      left -= taken;
    }
    return value;
  };
  const readZeros = (): number => {
    const start = position;
    while (position < 8 * stream.length && !(stream[position >> 3] & (0x80 >> (position & 7)))) position++;
    return position++ - start;
  };

  let last = read(8 * sampleBytes);
  for (let first = 0; first < count; first += blockSize) {
    const split = read(code.bits) - 1;
    for (let at = first; at < Math.min(count, first + blockSize); at++) {
      const folded =
        split < 0 ? 0 : split === code.raw ? read(8 * sampleBytes) : (readZeros() << split) | read(split);
      last = (last + (folded & 1 ? ~(folded >>> 1) : folded >>> 1)) | 0;
      samples[at] = last;
    }
    if (position > 8 * stream.length) throw missingPixels();
  }
  return samples;
}
