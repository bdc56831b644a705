import { withFewestChannels } from "../convert.js";
import { commonMetadata, readHeader } from "../decode.js";
import { checkPixelCount } from "../faults.js";
import { isDisplayP3 } from "../metadata/colour-codes.js";
import { exifOrientation } from "../metadata/exif.js";
import { describesGrey } from "../metadata/icc.js";
import type { StoredPage } from "../picture.js";
import { loadSharp } from "../sharp.js";
import { heifColourCodes, heifExtras } from "./boxes.js";
import { decodeHeic } from "./libheif.js";

/** sharp reads a HEIC's header and metadata, but is built without a decoder for its pixels. */
export async function readHeic(bytes: Uint8Array): Promise<StoredPage[]> {
  // A large photograph has more tiles than sharp allows by default. With no page named, it reads the main one.
  const header = await readHeader(bytes, { unlimited: true });
  checkPixelCount([header]);
  const metadata = { ...commonMetadata(header), leftOut: heifExtras(bytes) };
  const codes = header.icc ? undefined : heifColourCodes(bytes);
  // JPEG, which a HEIC becomes, can name its colours only by a profile.
  if (codes && isDisplayP3(codes)) metadata.icc = await displayP3Profile();
  else metadata.colourCodes = codes;
  const decoded = decodeHeic(bytes);
  const others = (header.pages ?? 1) - 1;
  return [
    {
      image: describesGrey(metadata.icc) ? withFewestChannels(decoded, true) : decoded,
      orientation: exifOrientation(metadata.exif) ?? 1,
      isUpright: true,
      metadata,
      notices: others > 0 ? [`only the main one of its ${others + 1} pictures is read`] : [],
    },
  ];
}

async function displayP3Profile(): Promise<Uint8Array | undefined> {
  const create = { width: 1, height: 1, channels: 3, background: "black" } as const;
  return (await readHeader(await loadSharp()({ create }).withIccProfile("p3").png().toBuffer())).icc;
}
