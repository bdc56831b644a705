import { exifOrientation } from "../metadata/exif.js";
import { describesGrey } from "../metadata/icc.js";
import type { StoredPage } from "../picture.js";
import { decodePixels, type Reading } from "../reading.js";
import { withFewestChannels } from "../samples/convert.js";
import { decodeHeic } from "./libheif.js";
import { describeHeif } from "./picture.js";

export async function readHeif(
  file: Uint8Array,
  format: "heic" | "avif",
  reading: Reading,
): Promise<StoredPage[]> {
  const picture = describeHeif(file, reading.budget);
  const { stated, metadata, pictures } = picture;
  reading.budget.admit([picture]);
  const { image, notices } =
    format === "avif"
      ? await decodePixels(reading, format, file, stated)
      : { image: decodeHeic(await reading.codecs.startLibheif(), file, picture), notices: [] };
  return [
    {
      image: describesGrey(metadata.icc) ? withFewestChannels(image, true) : image,
      // The decoder has applied the container's own record of the way up, which overrules EXIF.
      orientation: exifOrientation(metadata.exif) ?? 1,
      isUpright: true,
      metadata,
      notices: pictures > 1 ? [...notices, `only the main one of its ${pictures} pictures is read`] : notices,
    },
  ];
}
