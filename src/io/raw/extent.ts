import { bufferOf } from "../bytes.js";
import type { Directory } from "../tiff/directory.js";
import { TAG } from "../tiff/tags.js";
import { directoriesOf, firstDirectory, isRaf, isRw2 } from "./layout.js";

/** Where a RAF gives the place and the length of its sensor's data. */
const RAF_DATA_AT = 100;
const RW2 = { width: 2, height: 3, format: 45, data: 280 };
/** Up to this format an RW2's sites take at least 16 bytes for every 14. LibRaw itself checks the later ones. */
const RW2_LAST_UNCHECKED_FORMAT = 5;
const MOST_PIECES = 1 << 16;

/** By the file's own tables. Of an ARW, an RW2 or packed samples, LibRaw would make up what is missing. */
export function isCutOff(file: Uint8Array): boolean {
  return endOfSensorData(file) > file.length;
}

function endOfSensorData(file: Uint8Array): number {
  if (isRaf(file)) {
    const fields = bufferOf(file).subarray(RAF_DATA_AT, RAF_DATA_AT + 8);
    return fields.length < 8 ? Infinity : fields.readUInt32BE(0) + fields.readUInt32BE(4);
  }
  const first = firstDirectory(file);
  if (!first) return 0;
  if (!isRw2(file)) return endOfLargest(directoriesOf(first));
  const [width, height, format, start] = Object.values(RW2).map((tag) => first.number(tag) ?? 0);
  return format > RW2_LAST_UNCHECKED_FORMAT ? start : start + (width * height * 16) / 14;
}

/** The others are previews, which do not matter. */
function endOfLargest(directories: Directory[]): number {
  const extents = directories.map((directory) => {
    const isTiled = directory.entries.has(TAG.tileOffsets);
    const starts = directory.numbers(isTiled ? TAG.tileOffsets : TAG.stripOffsets, MOST_PIECES);
    const lengths = directory.numbers(isTiled ? TAG.tileByteCounts : TAG.stripByteCounts, starts.length);
    return {
      bytes: lengths.reduce((sum, length) => sum + length, 0),
      end: lengths.reduce((end, length, at) => Math.max(end, starts[at] + length), 0),
    };
  });
  return extents.sort((a, b) => b.bytes - a.bytes)[0].end;
}
