import { bufferOf } from "./bytes.js";
import { animated, damaged, missingPixels } from "./faults.js";
import type { StoredPage } from "./picture.js";
import { decodePixels, type Reading } from "./reading.js";
import { withFewestChannels } from "./samples/convert.js";

const BLOCK = { extension: 0x21, frame: 0x2c };
const SCREEN_BYTES = 13;
const FRAME_BYTES = 10;
const LAST_CODE_WIDTH = 12;

const paletteBytes = (flags: number) => (flags & 0x80 ? 3 * 2 ** ((flags & 7) + 1) : 0);

export async function readGif(bytes: Uint8Array, reading: Reading): Promise<StoredPage[]> {
  const file = bufferOf(bytes);
  const { place, codeWidth, codes } = onlyFrame(file);
  const [left, top, width, height] = place;
  reading.budget.admit([
    {
      width: Math.max(file.readUInt16LE(6), left + width),
      height: Math.max(file.readUInt16LE(8), top + height),
    },
  ]);
  // Decoders leave the rest blank without a word.
  if (countIndices(codes, codeWidth) < width * height) throw missingPixels();
  const { image, notices } = await decodePixels(reading, "gif", bytes, { bits: 8, channels: 4 });
  const storage = { kind: "unsigned", bits: 8, palette: true } as const;
  return [{ image: withFewestChannels(image, true), notices, metadata: { storage } }];
}

function onlyFrame(file: Buffer): { place: number[]; codeWidth: number; codes: Buffer } {
  let at = SCREEN_BYTES + paletteBytes(file[10]);
  const takeData = () => {
    const pieces: Buffer[] = [];
    for (; file[at] > 0; at += 1 + file[at]) pieces.push(file.subarray(at + 1, at + 1 + file[at]));
    at++;
    return Buffer.concat(pieces);
  };
  let frame: ReturnType<typeof onlyFrame> | undefined;
  for (;;) {
    if (file[at] === BLOCK.extension) {
      at += 2;
      takeData();
    } else if (file[at] === BLOCK.frame && at + FRAME_BYTES < file.length) {
      if (frame) throw animated();
      const place = [1, 3, 5, 7].map((field) => file.readUInt16LE(at + field));
      at += FRAME_BYTES + paletteBytes(file[at + FRAME_BYTES - 1]);
      frame = { place, codeWidth: file[at++], codes: takeData() };
    } else if (frame) return frame;
    else throw damaged("it holds no picture");
  }
}

/** How many pixels the LZW codes stand for. Only the lengths of the table's strings are needed. */
function countIndices(codes: Buffer, leastWidth: number): number {
  if (!(leastWidth < LAST_CODE_WIDTH)) return 0;
  const clear = 1 << leastWidth;
  const lengths = new Int32Array(1 << LAST_CODE_WIDTH).fill(1, 0, clear);
  let [count, width, next, previous] = [0, leastWidth + 1, clear + 2, 0];
  for (let bit = 0; bit + width <= 8 * codes.length; ) {
    const at = Math.floor(bit / 8);
    const code =
      ((codes[at] | (codes[at + 1] << 8) | (codes[at + 2] << 16)) >>> (bit % 8)) & ((1 << width) - 1);
    bit += width;
    if (code === clear) {
      [width, next, previous] = [leastWidth + 1, clear + 2, 0];
      continue;
    }
    if (previous > 0 && next < lengths.length) lengths[next++] = previous + 1;
    if (code === clear + 1 || code >= next) break;
    previous = lengths[code];
    count += previous;
    if (next >= 1 << width && width < LAST_CODE_WIDTH) width++;
  }
  return count;
}
