import { hasText } from "../bytes.js";

/** Where a profile names the colour model that it describes. */
const MODEL_OFFSET = 16;

export function describesGrey(profile: Uint8Array | undefined): boolean {
  return profile !== undefined && hasText(profile, "GRAY", MODEL_OFFSET);
}

export function describesRgb(profile: Uint8Array | undefined): boolean {
  return profile !== undefined && hasText(profile, "RGB ", MODEL_OFFSET);
}
