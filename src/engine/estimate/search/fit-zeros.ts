// A restoration suffers most from errors near the zeros of the PSF's spectrum, where the tiles' fits see least. But the
// picture's own power spectrum shows those as ripples (Goldstein and Fattal, "Blur-kernel estimation from spectral
// irregularities", ECCV 2012). So the taps are moved to match them, by Fisher scoring.
import type { Subject } from "../../analysis/subject.js";
import { lagPlane } from "../../network/search/correlations.js";
import type { Psf } from "../../psf/psf.js";
import { scenePower } from "../../psf/psf-error.js";
import { extentOf, tabulate, tapAt } from "../../psf/taps.js";
import { peakOf, tidied } from "../../psf/trim.js";
import type { Spectrum } from "../../wasm/fft.js";
import { type Plane, scoped, tabled } from "../../wasm/memory.js";
import { blend, dot, multiply } from "../../wasm/pointwise.js";
import { fitPsf } from "../spectral/families.js";
import { patchSpectrum } from "../spectral/patch-spectrum.js";
import { informativePatches } from "../spectral/patches.js";
import { type Fit, Whittle } from "../spectral/whittle.js";
import { fitNonNegative, type Squares } from "./least-squares.js";

/** Fewer patches show the scene's own ripples, and those of a PSF that spans more than this share of one are too fine. */
const PATCHES = { fewest: 8, share: 0.5 };
const STEPS = { count: 3, iterations: 15 };
/**
 * The price of leaving the PSF that was drawn, for each share of the blurred scene's variance that this changes. A camera's
 * processing and its JPEG make ripples of their own, and real frames lose 0.1 dB at the lower price.
 */
const STAYING = { camera: 8, exact: 1.5 };
/** As a share of the power. A larger ripple is a pattern in the scene, and pulls no harder. */
const LARGEST_RIPPLE = 0.4;
/** Lags under about this many samples hold the spectrum's smooth shape, which is as much the scene's as the blur's. */
const SMOOTH_LAG = 4;
/** Of the peak: only the neighbours of taps over the first are free, and those that end under the second are dropped. */
const SHARES = { anchor: 0.02, faint: 0.004 };
const NEIGHBOURS = [-1, 0, 1].flatMap((dy) => [-1, 0, 1].map((dx) => [dx, dy]));

/** What is left of the ripples, to first order about `psf`, and the price of leaving the `drawn` response. */
function squaresAbout(
  whittle: Whittle,
  psf: Psf,
  fit: Fit,
  drawn: Spectrum,
  prices: Spectrum,
  lifter: Plane,
): Squares {
  const { fft } = whittle.spectrum;
  const [response, { slopes, ripples }] = [fft.response(psf), whittle.linearised(psf, fit, LARGEST_RIPPLE)];
  const [taps, change, work] = [0, 1, 2].map(() => fft.allocateSpectrum());
  const lags = fft.allocatePlane();
  return (x, gradient, hasTarget) => {
    const target = Number(hasTarget);
    fft.forward(x, taps);
    blend(2, taps, -2 * target, response, change);
    fft.multiplyConjugate(change, response, work);
    multiply(work, slopes, work);
    blend(1, work, -target, ripples, work);
    fft.inverse(work, lags);
    multiply(lags, lifter, lags);
    const left = dot(lags, lags);
    multiply(lags, lifter, lags);
    fft.forward(lags, work);
    multiply(work, slopes, work);
    fft.multiply(work, response, work);
    blend(1, taps, -target, drawn, change);
    fft.multiply(change, prices, taps);
    blend(2, work, 1, taps, work);
    fft.inverse(work, gradient);
    return (left + (2 * dot(change, taps)) / x.length) / 2;
  };
}

/** The PSF with the zeros that the picture shows. Its centre stays where it is. */
export function withZerosOf(subject: Subject, drawn: Psf, isLight: boolean, isExact: boolean): Psf {
  const luminance = isLight ? subject.light : subject.luminance;
  const patches = informativePatches(luminance, subject.survey, 1);
  if (patches.length < PATCHES.fewest || extentOf(drawn) > PATCHES.share * patches[0].region.width)
    return drawn;
  return scoped(() => {
    const whittle = new Whittle(patchSpectrum(luminance, patches, 1));
    const { fft } = whittle.spectrum;
    const [side, peak, response] = [fft.width, peakOf(drawn.data), fft.response(drawn)];
    const [prices, priced] = [scenePower(fft), fft.allocateSpectrum()];
    fft.multiply(response, prices, priced);
    blend(STAYING[isExact ? "exact" : "camera"] / dot(response, priced), prices, 0, prices, prices);
    const lifter = tabled(`smooth lags ${side}`, () =>
      lagPlane(side, (x, y) => 1 - Math.exp(-(x * x + y * y) / (2 * SMOOTH_LAG ** 2))),
    );
    const taps = fft.planeOf(drawn);
    const [reachX, reachY] = [(drawn.width >> 1) + 1, (drawn.height >> 1) + 1];
    const isFree = (x: number, y: number): boolean =>
      NEIGHBOURS.some(([dx, dy]) => tapAt(drawn, x + dx, y + dy) > SHARES.anchor * peak);
    const free = fft.planeOf(tabulate(reachX, reachY, (x, y) => Number(isFree(x, y))));
    // The price is steepest where all taps rise together, and the ripples where they alternate.
    const probe = tabled(`probe ${side}`, () =>
      lagPlane(side, (x, y) => 1 + Math.sin(x * x + 3 * y * y + x * y + y)),
    );
    let [psf, fit] = [drawn, fitPsf(whittle, drawn)];
    for (let step = 0; step < STEPS.count; step++) {
      scoped(() => {
        const squares = squaresAbout(whittle, psf, fit, response, prices, lifter);
        fitNonNegative(squares, taps, free, probe, STEPS.iterations);
      });
      const { samples } = taps;
      psf = tidied(
        tabulate(reachX, reachY, (x, y) => {
          const tap = samples[((y + side) % side) * side + ((x + side) % side)];
          return tap > SHARES.faint * peak ? tap : 0;
        }),
      );
      fit = whittle.fit(psf, fit, 1);
    }
    return psf;
  });
}
