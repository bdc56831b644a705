// Hot pixels, dust, stamps and the edges of clipped lights are sharper than the blur allows.

import { colourChannels, fullScale } from "../image.js";
import type { Psf } from "../psf/psf.js";
import { tabulate, tapAt } from "../psf/taps.js";
import { spanInside } from "./borders.js";
import type { Source } from "./read-planes.js";

/** Noise alone stays under this many sigmas, even in a hundred million samples. */
const NOISE_SIGMAS = 7.5;
/** A scene's bumps stay under this many times the root of the squares of the PSF's own. */
const SCENE_BUMPS = 2;

/** The most that a blurred pixel can stand above or below the mean of its four neighbours, as a share of white. */
function highestBump(psf: Psf): number {
  const { data } = tabulate((psf.width >> 1) + 1, (psf.height >> 1) + 1, (x, y) => {
    const around = tapAt(psf, x - 1, y) + tapAt(psf, x + 1, y) + tapAt(psf, x, y - 1) + tapAt(psf, x, y + 1);
    return tapAt(psf, x, y) - around / 4;
  });
  const possible = data.reduce((sum, bump) => sum + Math.max(0, bump), 0);
  return Math.min(possible, SCENE_BUMPS * Math.sqrt(data.reduce((sum, bump) => sum + bump * bump, 0)));
}

/** `sigma` is the noise as a share of full scale. */
export function hasStrays({ image, borders }: Source, psf: Psf, sigma: number): boolean {
  const { data, width, height, channels } = image;
  const limit = 4 * fullScale(data) * (highestBump(psf) + NOISE_SIGMAS * sigma);
  const [row, green] = [width * channels, colourChannels(image) >> 1];
  for (let y = 1; y < height - 1; y++) {
    const spans = [y - 1, y + 1].map((line) => spanInside(borders, line, 0, width));
    const [from, to] = [Math.max(spans[0][0], spans[1][0]) + 1, Math.min(spans[0][1], spans[1][1]) - 1];
    for (
      let at = y * row + from * channels + green, end = y * row + to * channels;
      at < end;
      at += channels
    ) {
      const bump = 4 * data[at] - data[at - channels] - data[at + channels] - data[at - row] - data[at + row];
      if (Math.abs(bump) > limit) return true;
    }
  }
  return false;
}
