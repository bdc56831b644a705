import { rimOf } from "./background.js";
import type { Psf } from "./psf.js";
import { peakOf } from "./trim.js";

/** The corners are the outer quarter on both axes. Even light puts a quarter there, and a diagonal streak half. */
const CORNER_SHARE = 0.55;
/** An even-sized PSF is half a pixel off by nature. Padding one unevenly makes it a whole pixel. */
const NOTABLE_OFFSET = 0.9;
/** A level this close to the peak is a flat PSF's own top, and in a matrix this small it is the PSF's own skirt. */
const FLAT_TOP = 0.5;
const LEAST_SIDE_WITH_MARGIN = 9;
/** The share of the light that an even background must hold to be worth a warning. */
const BACKGROUND_SHARE = 0.2;

/** The likeliest mistake behind a PSF that looks wrong, if it does. It is used as given all the same. */
export function doubtAbout(psf: Psf): string | undefined {
  const { width, height, data } = psf;
  let corners = 0;
  let offsetX = 0;
  let offsetY = 0;
  const isOuter = (index: number, size: number) => Math.min(index, size - 1 - index) + 0.5 < size / 4;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const light = data[y * width + x];
      if (isOuter(x, width) && isOuter(y, height)) corners += light;
      offsetX += light * (x - (width >> 1));
      offsetY += light * (y - (height >> 1));
    }
  }
  const peak = peakOf(data);
  const centreIsDark = data[(height >> 1) * width + (width >> 1)] < FLAT_TOP * peak;
  if (corners > CORNER_SHARE && centreIsDark) {
    return "its light sits in its corners, as in an FFT's layout, but the middle is taken as its centre: centre it first (fftshift)";
  }
  const rim = rimOf(psf);
  const level = rim[rim.length >> 1];
  if (Math.min(width, height) >= LEAST_SIDE_WITH_MARGIN && level * data.length > BACKGROUND_SHARE) {
    if (level < FLAT_TOP * peak)
      return "its edges are not dark: if that is a background level, subtract it first";
    if (centreIsDark)
      return "it is dark on a bright ground: a PSF is bright where the light falls, so invert it first";
  }
  if (Math.max(Math.abs(offsetX), Math.abs(offsetY)) < NOTABLE_OFFSET) return undefined;
  const across = `${Math.abs(offsetX).toFixed(1)} pixels ${offsetX < 0 ? "left" : "right"} of`;
  const down = `${Math.abs(offsetY).toFixed(1)} ${offsetY < 0 ? "above" : "below"}`;
  return `its light is centred ${across} and ${down} its middle, so the picture moves that far the other way`;
}
