import { isDeepStrictEqual } from "node:util";
import { colourChannels, type RawImage } from "../engine/image.js";
import { encodePicture } from "../io/index.js";
import { isDisplayP3, passesForSrgb } from "../io/metadata/colour-codes.js";
import type { Metadata } from "../io/picture.js";
import { loadSharp } from "../io/sharp.js";
import { SHARP_CODECS } from "../io/sharp-codecs.js";
import type { ExactImage } from "./exact-image.js";

/** The part of a page's metadata that says which colours its samples stand for. Empty for plain sRGB. */
export type ColourSpace = Pick<Metadata, "icc" | "colourCodes" | "pngChunks">;

/** Each channel of the trial colours takes these levels. Two are dark, where tone curves part most. */
const TRIAL_LEVELS = [0, 16, 40, 90, 150, 210, 255];
/** The sRGB profiles in use show a trial colour up to this many 8-bit levels apart. */
const PROFILE_ROUNDING = 3;

export function colourSpaceOf(metadata: Metadata): ColourSpace {
  const { icc, colourCodes, unusualGamma, hasUnusualPrimaries, pngChunks = [] } = metadata;
  const isUnusual: Record<string, unknown> = { gAMA: unusualGamma, cHRM: hasUnusualPrimaries };
  const chunks = pngChunks.filter(({ type }) => isUnusual[type]).sort((a, b) => a.type.localeCompare(b.type));
  const saysMore = colourCodes && !passesForSrgb(colourCodes);
  return {
    icc: icc && Buffer.from(icc),
    colourCodes: saysMore ? { ...colourCodes, narrowRange: Boolean(colourCodes.narrowRange) } : undefined,
    pngChunks:
      chunks.length > 0 ? chunks.map(({ type, body }) => ({ type, body: Buffer.from(body) })) : undefined,
  };
}

/** Whether equal samples mean equal colours. Profiles are judged by what they do, since one space has many. */
export async function areOneSpace(spaces: ColourSpace[], pages: ExactImage[]): Promise<boolean> {
  if (isDeepStrictEqual(spaces[0], spaces[1])) return true;
  const [first, second] = await Promise.all(spaces.map(asProfile));
  if (!isDeepStrictEqual([first.colourCodes, first.pngChunks], [second.colourCodes, second.pngChunks]))
    return false;
  // Codes outrank a profile.
  if (first.colourCodes) return true;
  const onlyGreys = pages.some((page) => colourChannels(page) === 1);
  const [shown, other] = await Promise.all(
    [first, second].map(({ icc }, side) => inSrgb(trialColours(colourChannels(pages[side]), onlyGreys), icc)),
  );
  return shown.every((level, at) => Math.abs(level - other[at]) <= PROFILE_ROUNDING);
}

/** Phones name Display P3 by codes in one format, and by a profile in another. */
async function asProfile(space: ColourSpace): Promise<ColourSpace> {
  const { colourCodes } = space;
  if (!colourCodes || colourCodes.narrowRange || !isDisplayP3(colourCodes)) return space;
  return { icc: await SHARP_CODECS.displayP3Profile?.() };
}

function trialColours(channels: 1 | 3, onlyGreys: boolean): RawImage {
  const samples = TRIAL_LEVELS.flatMap((red) =>
    onlyGreys
      ? Array(channels).fill(red)
      : TRIAL_LEVELS.flatMap((green) => TRIAL_LEVELS.flatMap((blue) => [red, green, blue])),
  );
  return { data: Uint8Array.from(samples), width: samples.length / channels, height: 1, channels };
}

async function inSrgb(image: RawImage, icc: Uint8Array | undefined): Promise<Uint8Array> {
  const { data } = await encodePicture("png", [image], { format: "png", metadata: [{ icc }] });
  return loadSharp()(data, { failOn: "none" }).toColourspace("srgb").raw().toBuffer();
}
