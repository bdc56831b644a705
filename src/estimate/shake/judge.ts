// Tells a right PSF from a wrong one, by a measure that no stage has fitted.
import type { Psf } from "../../psf/psf.js";
import { scoped } from "../../wasm/memory.js";
import { addScenePower, analyseBand, solveLatent, sumLogEnergy, whiteningFilter } from "../../wasm/shake.js";
import { DCT_BANDS, LAPLACIAN, smoothSpectrum } from "./filters.js";
import { POINT } from "./taps.js";
import type { Level } from "./tile.js";

/** Rounds and weight of the Wiener filter that guesses the unobserved pixels. */
const FILL_ROUNDS = 4;
const FILL_WEIGHT = 0.01;
/** The noise's power beside that of the scene's gradients. It caps the reward for a deep zero. */
const RELATIVE_NOISE = 0.002;
/** The scene's own spectrum is free up to lags of this many pixels, so a PSF gains nothing by being wider. */
const SCENE_LAGS = 1.5;
/** It is free along both axes too, or a PSF would gain by copying the lines of horizons and walls. */
const LINE_LAGS = 8;
const LINE_WIDTH = 0.7;
/** Under a local energy of this share of the mean, a place counts as flat. */
const FLAT_ENERGY = 0.02;

/**
 * Twice the nats a pixel that it takes to describe the level given the PSF, up to a constant. The picture is
 * whitened and turned back by the PSF's phase. The right PSF leaves its energy in few places; a wrong one rings.
 */
export function descriptionLength({ fft, tiles }: Level, psf: Psf): number {
  return scoped(() => {
    const [latent, scratch, filter, pull] = Array.from({ length: 4 }, () => fft.allocateSpectrum());
    const [white, band] = [fft.allocatePlane(), fft.allocatePlane()];
    const blur = { response: fft.response(psf), laplacian: fft.response(LAPLACIAN), noise: RELATIVE_NOISE };
    const count = tiles.reduce((sum, tile) => sum + tile.observedCount, 0);
    for (const tile of tiles) {
      tile.reset();
      for (let round = 0; round < FILL_ROUNDS; round++) {
        solveLatent(tile.spectrum, blur.response, { pull, precision: blur.laplacian }, FILL_WEIGHT, latent);
        tile.predictFrom(latent, blur.response, scratch);
      }
      addScenePower(tile.spectrum, blur, 1 / count, filter);
    }
    smoothSpectrum(fft, filter, SCENE_LAGS);
    let logPower = whiteningFilter(blur, filter);
    const unit = fft.response(POINT);
    const noBlur = { response: unit, laplacian: unit, noise: 0 };
    for (const [across, down] of [
      [LINE_LAGS, LINE_WIDTH],
      [LINE_WIDTH, LINE_LAGS],
    ]) {
      latent.samples.fill(0);
      for (const tile of tiles) {
        fft.multiply(tile.spectrum, filter, scratch);
        scratch.samples[0] = 0;
        addScenePower(scratch, noBlur, 1 / count, latent);
      }
      smoothSpectrum(fft, latent, across, down);
      logPower += whiteningFilter(noBlur, latent);
      fft.multiply(filter, latent, filter);
    }
    let logEnergy = 0;
    for (const tile of tiles) {
      fft.multiply(tile.spectrum, filter, scratch);
      fft.inverse(scratch, white);
      for (const taps of DCT_BANDS) {
        analyseBand(white, taps, band);
        logEnergy += sumLogEnergy(band, tile.observed, FLAT_ENERGY);
      }
    }
    return logPower + logEnergy / (count * DCT_BANDS.length);
  });
}
