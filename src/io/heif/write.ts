import type { Metadata } from "../picture.js";
import { withProperty } from "./items.js";

/** How libheif turns RGB into luma and chroma: by BT.601's matrix, at full range. */
const MATRIX_AND_RANGE = [0, 6, 0x80];

/** sharp has no way to state a colour space by its codes. */
export function withColourCodes(
  avif: Uint8Array,
  { primaries, transfer }: NonNullable<Metadata["colourCodes"]>,
): Buffer {
  const body = Buffer.from([...Buffer.from("nclx"), 0, primaries, 0, transfer, ...MATRIX_AND_RANGE]);
  return withProperty(avif, { type: "colr", body });
}
