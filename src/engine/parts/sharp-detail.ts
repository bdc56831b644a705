// Where a picture has detail that its blur would have removed. This places a rim to a few pixels, as the scout cannot.
// After Chakrabarti, Zickler and Freeman, "Analyzing spatially-varying blur", CVPR 2010, with two bands.
import type { Point } from "../analysis/borders.js";
import { smoothed } from "../analysis/filters.js";
import type { Luminance } from "../analysis/luminance.js";
import type { Psf } from "../psf/psf.js";
import { forEachTap, spreadOf } from "../psf/taps.js";
import { boundsOf } from "../region.js";
import { median, quantile } from "../statistics.js";
import type { Volume } from "../volume/volume.js";

/** The picture is read at the size where the PSF has about this spread. */
const READ_SPREAD = 4;
/** In samples: the fine band, which the blur all but removes, and the window that the energies are summed in. */
const SIGMAS = { fine: 0.8, window: 3 };
/** The coarse band, in spreads. The blur weakens it, and leaves enough to restore. */
const COARSE_SIGMA = 1;
/** In the blurred part, this share of the places shows only noise in the fine band. */
const NOISE_SHARE = 0.3;
/** A clean picture's fine band holds about this much from the rounding to 8 bits. */
const LEAST_NOISE = 2e-8;

export const readingScaleOf = (psf: Psf): number => Math.max(1, Math.round(spreadOf(psf) / READ_SPREAD));

/** What a blur changes first: the Hessian, weighted by the PSF's second moments. */
function bendAlong(psf: Psf, { width, height, data }: Volume): Volume {
  let [xx, xy, yy] = [0, 0, 0];
  forEachTap(psf, (tap, dx, dy) => {
    xx += tap * dx * dx;
    xy += tap * dx * dy;
    yy += tap * dy * dy;
  });
  const [across, mixed, down] = [xx, xy / 2, yy].map((moment) => moment / (xx + yy));
  const bends = new Float32Array(data.length);
  for (let y = 1; y < height - 1; y++) {
    for (let at = y * width + 1, end = at + width - 2; at < end; at++) {
      const twist = data[at + width + 1] + data[at - width - 1] - data[at + width - 1] - data[at - width + 1];
      bends[at] =
        across * (data[at - 1] + data[at + 1]) +
        down * (data[at - width] + data[at + width]) -
        2 * data[at] +
        mixed * twist;
    }
  }
  return { width, height, depth: 1, data: bends };
}

function energyOf(band: Volume): Float32Array {
  return smoothed({ ...band, data: band.data.map((value) => value * value) }, SIGMAS.window).data;
}

export interface Detail {
  /** The fine band over what the blur leaves there: about 1 where it is blurred or plain, and tens where it is sharp. */
  excess: number;
  /** The fine band over the coarse: a few hundredths at a blurred edge, 1 at a sharp one, and more in grain. */
  fineness: number;
}

/** What the blur leaves is measured at the `blurred` places, so it allows for noise and for a rough PSF. */
export function sharpDetailOf(luminance: Luminance, psf: Psf, blurred: Point[]): (place: Point) => Detail {
  const scale = Math.min(readingScaleOf(psf), luminance.width, luminance.height);
  const plane = luminance.read(boundsOf(luminance), scale);
  const { width, height } = plane;
  const band = bendAlong(psf, smoothed({ ...plane, depth: 1 }, SIGMAS.fine));
  const coarseSigma = (COARSE_SIGMA * spreadOf(psf)) / scale;
  const [fine, coarse] = [band, smoothed(band, coarseSigma)].map(energyOf);
  const within = (place: number, length: number) =>
    Math.max(0, Math.min(length - 1, Math.floor(place / scale)));
  const sampleAt = ([x, y]: Point) => within(y, height) * width + within(x, width);
  const known = blurred.map(sampleAt);
  const noise = Math.max(
    LEAST_NOISE,
    quantile(
      known.map((at) => fine[at]),
      NOISE_SHARE,
    ),
  );
  const usual = median(known.map((at) => coarse[at]));
  const leaks = known.filter((at) => coarse[at] > usual).map((at) => (fine[at] - noise) / coarse[at]);
  const leak = Math.max(0, median(leaks) || 0);
  // The energy of a step's bend falls as the cube of the sigma that it is smoothed by.
  const ofStep = (Math.hypot(coarseSigma, SIGMAS.fine) / SIGMAS.fine) ** 3;
  return (place) => {
    const at = sampleAt(place);
    return {
      excess: fine[at] / (noise + leak * coarse[at]),
      fineness: (fine[at] + LEAST_NOISE) / (ofStep * coarse[at]),
    };
  };
}
