import { withFewestChannels } from "./convert.js";
import { commonMetadata, decodeSamples, type Header, readHeader } from "./decode.js";
import { animated, checkPixelCount } from "./faults.js";
import { heifColourCodes, heifExtras } from "./heif/boxes.js";
import { likeliestDensity } from "./metadata/density.js";
import { densityOf, exifOrientation, openExif } from "./metadata/exif.js";
import type { StoredPage } from "./picture.js";

// The formats that sharp decodes whole.

type Format = "png" | "jpeg" | "webp" | "avif" | "gif";
type Description = Pick<StoredPage, "metadata" | "orientation" | "isUpright">;

export async function readSinglePage(bytes: Uint8Array, format: Format): Promise<StoredPage[]> {
  const header = await readHeader(bytes);
  checkPixelCount([header]);
  if ((header.pages ?? 1) > 1) throw animated();
  const description = await describe(bytes, format, header);
  const { image, notices } = await decodeSamples(bytes, header);
  const bits = header.bitsPerSample ?? 8;
  // sharp shifts 10 and 12 bits up, which leaves white and full opacity short of 65535.
  if (format === "avif" && bits > 8)
    for (let at = 0; at < image.data.length; at++) image.data[at] |= image.data[at] >> bits;
  return [{ ...description, image: format === "gif" ? withFewestChannels(image, true) : image, notices }];
}

async function describe(bytes: Uint8Array, format: Format, header: Header): Promise<Description> {
  if (format === "gif") return { metadata: { storage: { kind: "unsigned", bits: 8, palette: true } } };
  if (format === "png") {
    const { metadata, orientation } = (await import("./png/metadata.js")).readPngMetadata(bytes);
    metadata.density = likeliestDensity(metadata.density, densityOf(openExif(metadata.exif)));
    return { metadata, orientation };
  }
  const metadata = commonMetadata(header);
  if (format === "avif") {
    const colourCodes = header.icc ? undefined : heifColourCodes(bytes);
    return {
      metadata: { ...metadata, colourCodes, leftOut: heifExtras(bytes) },
      // The decoder has applied the container's own record of the way up, which overrules EXIF.
      orientation: exifOrientation(metadata.exif) ?? 1,
      isUpright: true,
    };
  }
  if (format === "webp") metadata.storage.lossy = (await import("./web-formats.js")).isLossyWebp(bytes);
  else {
    const own = (await import("./jpeg/metadata.js")).readJpegMetadata(bytes, header.gainMap !== undefined);
    Object.assign(metadata, own, { density: likeliestDensity(densityOf(openExif(own.exif)), own.density) });
  }
  return { metadata, orientation: exifOrientation(metadata.exif) };
}
