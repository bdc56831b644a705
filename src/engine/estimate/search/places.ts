// Where in the frame the search looks.
import { detailedPlaces } from "../../analysis/places.js";
import type { Block } from "../../analysis/survey.js";
import type { Region, Size } from "../../image.js";
import { evenFftSize } from "../../wasm/fft.js";

export interface Place {
  /** Its sides are FFT sizes, so it may pass the right and lower edges. */
  region: Region;
  /** Its middle, as shares of the frame's width and height. */
  across: number;
  down: number;
}

export interface Tiling {
  /** The frame is cut so many times each way, and each part gives its most detailed tile. */
  parts: number;
  /** A tile has at least this side, and this many samples for each of the PSF's. */
  least: number;
  perTap: number;
}

/** The best first. `whole` is the size of the `level`, and `side` that of the PSF's square there. */
export function placesFor(
  survey: Block[],
  whole: Size,
  level: number,
  side: number,
  { parts, least, perTap }: Tiling,
): Place[] {
  const [width, height] = [whole.width, whole.height].map((length) =>
    evenFftSize(Math.max(2 * side, Math.min(length, Math.max(least, perTap * side)))),
  );
  const used = { width: Math.min(width, whole.width), height: Math.min(height, whole.height) };
  return detailedPlaces(survey, used, whole, 2 ** level, parts).map(({ left, top }) => ({
    region: { left, top, width, height },
    across: (left + used.width / 2) / whole.width,
    down: (top + used.height / 2) / whole.height,
  }));
}
