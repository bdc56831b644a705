import { colourChannels, hasAlpha, type RawImage } from "../../engine/image.js";
import type { Depth } from "../../engine/pipeline/depth.js";
import type { PictureFormat } from "../formats.js";
import type { Metadata, Storage } from "../picture.js";
import { withoutAlpha } from "../samples/alpha.js";
import { toneRange, withDepth } from "../samples/convert.js";
import { inOwnLevels, withHolesAsTones } from "../samples/no-data.js";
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
  metadata: Metadata,
  format: PictureFormat,
  notices: Set<string>,
): RawImage {
  const { name, alpha, grey, pages: holdsFloats } = CAPACITIES[format];
  const { storage, depth: asked } = metadata;
  for (const notice of storage ? storageNotices(storage, asked, format) : []) notices.add(notice);
  const page = inStoredLevels(restored, metadata, format);
  const fitted = holdsFloats ? page : inWholeNumbers(page, metadata, format, notices);
  if (!grey && colourChannels(page) === 1) notices.add(`${name} holds grey as three equal channels`);
  if (alpha || !hasAlpha(page)) return fitted;
  notices.add(`${name} cannot hold alpha: the picture is laid over white; .png or .tif keeps it`);
  return withoutAlpha(fitted);
}

/** Of the sample types that no output goes back into. */
function storageNotices(storage: Storage, asked: Depth | undefined, format: PictureFormat): string[] {
  const { kind, bits, palette } = storage;
  return [
    palette && "its palette cannot hold restored tones, so it is written without one",
    !palette && bits < 8 && `its ${bits}-bit samples are written as 8-bit, to hold restored tones`,
    asked === "float" &&
      bits > 8 &&
      bits < 16 &&
      `its ${bits}-bit values are scaled to 16 bits: ${2 ** bits - 1} becomes 65535`,
    format === "tiff" &&
      !asked &&
      kind === "float" &&
      bits === 16 &&
      "its 16-bit floats are written as 32-bit",
  ].filter((notice) => typeof notice === "string");
}

/** Tones that have holes were read as floats from 0 to 1. */
function inStoredLevels(
  page: RawImage,
  { storage, noData, white, depth }: Metadata,
  format: PictureFormat,
): RawImage {
  if (!noData || !storage || !hasFullScale(storage)) return page;
  if (!depth) return withHolesAsTones(page, storage, noData);
  return depth === "float" && !white && CAPACITIES[format].pages ? inOwnLevels(page, storage) : page;
}

function inWholeNumbers(
  page: RawImage,
  { storage, white: tonesWhite, depth: asked }: Metadata,
  format: PictureFormat,
  notices: Set<string>,
): RawImage {
  const { name, bits } = CAPACITIES[format];
  const depth = bits > 8 ? 16 : 8;
  if (page.data instanceof Uint16Array) {
    const own = storage && storage.bits > 8 && !asked ? storage.bits : 16;
    if (own > bits)
      notices.add(`${name} cannot hold ${own} bits: written with ${bits}; .png or .tif keeps them`);
    return depth === 8 ? withDepth(page, depth, toneRange(page)) : page;
  }
  if (!(page.data instanceof Float32Array)) return page;
  if (tonesWhite) {
    notices.add(
      `${name} cannot hold floats: written with ${bits} bits, and nothing past white; .tif keeps the values`,
    );
    return withDepth(page, depth, { black: 0, white: tonesWhite });
  }
  const range = toneRange(page);
  const numbers = storage && !hasFullScale(storage) ? storage : undefined;
  // Where zero is white in a page of numbers, that is only how they are shown.
  if (numbers?.inverted) [range.black, range.white] = [range.white, range.black];
  const [black, white] = [range.black, range.white].map((value) => Number(value.toPrecision(6)));
  const kind =
    numbers && numbers.kind !== "float" && !asked ? `${numbers.bits}-bit ${numbers.kind}` : "float";
  notices.add(
    `${name} cannot hold ${kind} samples: written with ${bits} bits, ${black} as black and ${white} as white; .tif keeps the values`,
  );
  return withDepth(page, depth, range);
}
