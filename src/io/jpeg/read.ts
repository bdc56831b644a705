import { hasText, withoutParts } from "../bytes.js";
import { damaged, overLimit, unsupported } from "../faults.js";
import { exifOrientation } from "../metadata/exif.js";
import type { StoredPage } from "../picture.js";
import { decodePixels, type Reading } from "../reading.js";
import { ICC_PREFIX, readJpegMetadata } from "./metadata.js";
import { isApplication, listSegments, MARKER, type Segment, wholeSegment } from "./segments.js";

const FRAME_BYTES = 6;
/** Among the frame headers' markers, these three are tables'. */
const TABLE_MARKERS = [0xc4, 0xc8, 0xcc];
/** Each scan is a pass over the whole picture, and encoders write about ten. docs/files.md states it. */
const MOST_SCANS = 256;

const isFrame = ({ marker }: Segment) => marker >> 4 === 0xc && !TABLE_MARKERS.includes(marker);

export async function readJpeg(file: Uint8Array, reading: Reading): Promise<StoredPage[]> {
  const { segments, trailer } = listSegments(file);
  const frame = segments.find(isFrame)?.body;
  if (!frame || frame.length < FRAME_BYTES) throw damaged("it has no header");
  const [bits, components] = [frame[0], frame[5]];
  if (bits !== 8) throw unsupported(`a JPEG of ${bits}-bit precision`);
  reading.budget.admit([{ width: frame.readUInt16BE(3), height: frame.readUInt16BE(1) }]);
  if (segments.filter(({ marker }) => marker === MARKER.scan).length > MOST_SCANS)
    throw overLimit("its number of scans", `${MOST_SCANS} scans`);

  const isCmyk = components === 4;
  const metadata = readJpegMetadata(segments, trailer, reading.budget);
  metadata.storage = { kind: "unsigned", bits, lossy: true, cmyk: isCmyk };
  // The main picture alone: libvips reads one that has a gain map by another loader, which passes over damage.
  const bearsOnPixels = ({ marker, body }: Segment) =>
    marker === MARKER.jfif || marker === MARKER.adobe || (isCmyk && hasText(body, ICC_PREFIX));
  const others = segments.filter((segment) => isApplication(segment) && !bearsOnPixels(segment));
  const bare = withoutParts(file.subarray(0, file.length - trailer.length), others.map(wholeSegment));
  const decoded = await decodePixels(reading, "jpeg", bare, {
    bits,
    channels: components === 1 ? 1 : 3,
    isCmyk,
  });
  return [{ ...decoded, metadata, orientation: exifOrientation(metadata.exif) }];
}
