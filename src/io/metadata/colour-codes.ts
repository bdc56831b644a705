import type { Metadata } from "../picture.js";

type ColourCodes = NonNullable<Metadata["colourCodes"]>;

/** H.273's codes for sRGB and what passes for it: BT.709, unspecified and BT.601. */
const ORDINARY_PRIMARIES = [1, 2];
const ORDINARY_TRANSFERS = [1, 2, 6, 13];
const P3_PRIMARIES = 12;

export function passesForSrgb({ primaries, transfer, narrowRange }: ColourCodes): boolean {
  return ORDINARY_PRIMARIES.includes(primaries) && ORDINARY_TRANSFERS.includes(transfer) && !narrowRange;
}

export function isDisplayP3({ primaries, transfer }: ColourCodes): boolean {
  return primaries === P3_PRIMARIES && ORDINARY_TRANSFERS.includes(transfer);
}
