import { colourChannels, hasAlpha, type RawImage } from "../../engine/image.js";
import type { PictureFormat } from "../formats.js";
import type { Metadata } from "../picture.js";
import { withoutAlpha } from "../samples/alpha.js";
import { toneRange, withDepth } from "../samples/convert.js";
import { withHolesAsTones } from "../samples/no-data.js";
import { hasFullScale, levelsOf } from "../samples/storage.js";
import { CAPACITIES } from "./capacities.js";

/** Whether a measurement's restored peaks pass what its file's whole numbers can hold. */
export function outgrowsStorage(page: RawImage, { storage, white, fits }: Metadata): boolean {
  const { data, channels } = page;
  if (!(data instanceof Float32Array) || !storage) return false;
  // Tones come back as floats for no other reason, unless they were read so, for their holes.
  if (hasFullScale(storage)) return white !== undefined;
  const { lowest, highest, step } = fits?.levels ?? levelsOf(storage);
  const colours = colourChannels(page);
  // Noise that dips under zero is no light, and is cut off as the camera would.
  const [bottom, top] = [lowest < 0 ? lowest - step : -Infinity, highest + step];
  return data.some((value, at) => (value > top || value < bottom) && at % channels < colours);
}

/** Makes a page into what `format` can hold, and adds to `notices` whatever is lost or changed on the way. */
export function fitSamples(
  restored: RawImage,
  { storage, noData, white: tonesWhite, depth: asked }: Metadata,
  format: PictureFormat,
  notices: Set<string>,
): RawImage {
  const { name, bits, alpha, grey } = CAPACITIES[format];
  const isTones = storage !== undefined && hasFullScale(storage);
  const page = noData && isTones && !asked ? withHolesAsTones(restored, storage, noData) : restored;
  if (storage?.palette) notices.add("its palette cannot hold restored tones, so it is written without one");
  else if (storage && storage.bits < 8)
    notices.add(`its ${storage.bits}-bit samples are written as 8-bit, to hold restored tones`);
  if (asked === "float" && isTones && storage.bits > 8 && storage.bits < 16)
    notices.add(
      `its ${storage.bits}-bit values are scaled to 16 bits: ${2 ** storage.bits - 1} becomes 65535`,
    );
  if (format === "tiff") {
    if (storage?.kind === "float" && storage.bits === 16)
      notices.add("its 16-bit floats are written as 32-bit");
    return page;
  }

  let fitted = page;
  const range = toneRange(page);
  if (page.data instanceof Float32Array && format !== "fits" && tonesWhite) {
    notices.add(
      `${name} cannot hold floats: written with ${bits} bits, and nothing past white; .tif keeps the values`,
    );
    fitted = withDepth(page, bits > 8 ? 16 : 8, { black: 0, white: tonesWhite });
  } else if (page.data instanceof Float32Array && format !== "fits") {
    // Where zero is white in a page of numbers, that is only how they are shown.
    if (storage?.inverted && !isTones) [range.black, range.white] = [range.white, range.black];
    const [black, white] = [range.black, range.white].map((value) => Number(value.toPrecision(6)));
    const kind =
      storage && storage.kind !== "float" && !isTones && !asked
        ? `${storage.bits}-bit ${storage.kind}`
        : "float";
    notices.add(
      `${name} cannot hold ${kind} samples: written with ${bits} bits, ${black} as black and ${white} as white; .tif keeps the values`,
    );
    fitted = withDepth(page, bits > 8 ? 16 : 8, range);
  } else if (page.data instanceof Uint16Array) {
    const depth = storage && storage.bits > 8 ? storage.bits : 16;
    if (depth > bits)
      notices.add(`${name} cannot hold ${depth} bits: written with ${bits}; .png or .tif keeps them`);
    if (bits === 8) fitted = withDepth(page, 8, range);
  }
  if (!grey && colourChannels(page) === 1) notices.add(`${name} holds grey as three equal channels`);
  if (alpha || !hasAlpha(page)) return fitted;
  notices.add(`${name} cannot hold alpha: the picture is laid over white; .png or .tif keeps it`);
  return withoutAlpha(fitted);
}
