// What the blurred picture says about the sharp one, given a PSF: a mean, and how uncertain it is.
import type { Psf } from "../../../psf/psf.js";
import { tabulate } from "../../../psf/taps.js";
import type { Spectrum } from "../../../wasm/fft.js";
import type { Plane } from "../../../wasm/memory.js";
import {
  addBand,
  addLikelihoodTerms,
  analyseBand,
  posteriorSpectrum,
  type Quadratic,
  shrinkBand,
  solveLatent,
} from "../../../wasm/shake.js";
import { DCT_BANDS, placeIn } from "./filters.js";
import type { Level } from "./tile.js";

/** The prior leaves the local mean free. */
const BANDS = DCT_BANDS.slice(1);
const LAG_REACH = 2;
/** Each band's autocorrelation, whose spectrum is the band's power response. */
const BAND_LAGS = BANDS.map(({ across, down }) => {
  const lagged = (taps: readonly number[], lag: number) =>
    taps.reduce((sum, tap, at) => sum + tap * (taps[at + lag] ?? 0), 0);
  return tabulate(LAG_REACH, LAG_REACH, (dx, dy) => lagged(across, dx) * lagged(down, dy)).data;
});

/** Typical of photographs; both are learned from the picture within a few updates. */
const FIRST_PENALTY = 125;
const FIRST_NOISE = 0.005;
/** No band counts for more than a whole one, however flat the picture. */
const MOST_SCALE = 1;

/**
 * Expectation propagation. The prior is Gaussian in each DCT band with a variance that follows the band's local
 * energy. Towards the blur it is stood in for by one precision a band, which makes that half diagonal in frequency.
 */
export class Posterior {
  /** The noise's variance. */
  noise: number;
  /** The quadratic model of the negative log likelihood about the last update's PSF. */
  readonly model: Quadratic;
  readonly #level: Level;
  readonly #leastNoise: number;
  readonly #states: { pull: Spectrum; duals: Plane[] }[];
  readonly #precision: Spectrum;
  readonly #response: Spectrum;
  readonly #spectra: Spectrum[];
  readonly #planes: Plane[];
  /** The precision of each band in `#precision` and the pulls, and the one that the next update will use. */
  #penalties = BANDS.map(() => FIRST_PENALTY);
  #nextPenalties = this.#penalties;
  /** The bands overlap, so each counts for only this much. */
  #scale = 1 / BANDS.length;

  constructor(level: Level, leastSigma: number) {
    const { fft, tiles } = level;
    this.#level = level;
    this.#leastNoise = leastSigma ** 2;
    this.noise = Math.max(leastSigma, FIRST_NOISE) ** 2;
    this.model = { curvature: fft.allocateSpectrum(), slope: fft.allocateSpectrum() };
    this.#states = tiles.map(() => ({
      pull: fft.allocateSpectrum(),
      duals: BANDS.map(() => fft.allocatePlane()),
    }));
    this.#precision = fft.allocateSpectrum();
    this.#response = fft.allocateSpectrum();
    this.#spectra = [0, 1].map(() => fft.allocateSpectrum());
    this.#planes = [0, 1, 2, 3].map(() => fft.allocatePlane());
    this.#setPenalties(this.#penalties);
  }

  /** One pass of messages, from the blur to the prior and back. */
  update(psf: Psf): void {
    this.#level.fft.response(psf, this.#response);
    this.#updatePrior(this.#bandVariances());
    this.#updateModel();
  }

  #setPenalties(penalties: number[]): void {
    const side = 2 * LAG_REACH + 1;
    const data = BAND_LAGS[0].map((_, at) =>
      penalties.reduce((sum, penalty, band) => sum + penalty * BAND_LAGS[band][at], 0),
    );
    this.#level.fft.response({ width: side, height: side, data }, this.#precision);
    // The prior says nothing of the mean brightness; rounding would.
    this.#precision.samples[0] = 0;
    this.#penalties = penalties;
  }

  #bandVariances(): number[] {
    const [spectrum] = this.#spectra;
    const [covariance] = this.#planes;
    posteriorSpectrum(this.#response, this.#precision, this.noise, spectrum);
    this.#level.fft.inverse(spectrum, covariance);
    const near = tabulate(
      LAG_REACH,
      LAG_REACH,
      (dx, dy) => covariance.samples[placeIn(covariance, dx, dy)],
    ).data;
    return BAND_LAGS.map((lags) => lags.reduce((sum, lag, at) => sum + lag * near[at], 0));
  }

  #updatePrior(variances: number[]): void {
    const { fft, tiles } = this.#level;
    const [latent, scratch] = this.#spectra;
    const [picture, coefficients, shrunk, pulled] = this.#planes;
    const shrinkages = variances.map((variance, band) => ({
      scale: this.#scale,
      variance,
      penalty: this.#nextPenalties[band],
      dataPrecision: 1 / variance - this.#penalties[band],
    }));
    const spreads = BANDS.map(() => 0);
    let [energy, count] = [0, 0];
    tiles.forEach((tile, index) => {
      const { pull, duals } = this.#states[index];
      solveLatent(tile.spectrum, this.#response, { pull, precision: this.#precision }, this.noise, latent);
      tile.predictFrom(latent, this.#response, scratch);
      fft.inverse(latent, picture);
      pulled.samples.fill(0);
      BANDS.forEach((filter, band) => {
        analyseBand(picture, filter, coefficients);
        const sums = shrinkBand(coefficients, tile.observed, shrinkages[band], duals[band], shrunk);
        addBand(shrunk, filter, pulled);
        energy += sums.energy;
        spreads[band] += sums.spread;
      });
      fft.forward(pulled, pull);
      count += tile.observedCount;
    });
    // At the likeliest scale, the mean's prior energy equals the number of frequencies that the data determine.
    const determined =
      1 - variances.reduce((sum, variance, band) => sum + variance * this.#penalties[band], 0);
    this.#scale = Math.min(MOST_SCALE, (this.#scale * determined * count) / energy);
    this.#setPenalties(this.#nextPenalties);
    this.#nextPenalties = spreads.map((spread, band) => count / spread - shrinkages[band].dataPrecision);
  }

  #updateModel(): void {
    this.model.curvature.samples.fill(0);
    this.model.slope.samples.fill(0);
    let [found, expected] = [0, 0];
    this.#level.tiles.forEach(({ spectrum, observedCount }, index) => {
      const belief = { pull: this.#states[index].pull, precision: this.#precision };
      const sums = addLikelihoodTerms(
        spectrum,
        this.#response,
        belief,
        this.noise,
        observedCount,
        this.model,
      );
      found += sums.found;
      expected += sums.expected;
    });
    this.noise = Math.max(this.#leastNoise, this.noise * (found / expected));
  }
}
