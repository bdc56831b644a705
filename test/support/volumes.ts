import { opticalPsf } from "../../src/engine/psf/volume/optics.js";
import { uniform } from "./planes.js";

export const SENSOR = { gain: 2, offset: 100, readNoise: 1.4 };
export const LENS = { aperture: 1.2, wavelength: 520, index: 1.33 };
export const VOXEL = { xy: 100, z: 300 };

export function volumeOf([width, height, depth], sample) {
  const at = (i) => sample(i % width, Math.floor(i / width) % height, Math.floor(i / (width * height)));
  return {
    width,
    height,
    depth,
    data: Float32Array.from({ length: width * height * depth }, (_, i) => at(i)),
  };
}

export function randomVolume(size, seed) {
  const random = uniform(seed);
  return volumeOf(size, () => 0.1 + random());
}

/** A Gaussian blob about `centre`, with a peak of 1. */
export function blob(size, centre, sigmas) {
  return volumeOf(size, (...place) =>
    Math.exp(-0.5 * place.reduce((sum, at, axis) => sum + ((at - centre[axis]) / sigmas[axis]) ** 2, 0)),
  );
}

export const confocalPsf = () => opticalPsf("confocal", LENS, VOXEL, 5);

export const total = (values) => values.reduce((sum, value) => sum + value, 0);

export function joined(pages) {
  return Float32Array.from(pages.flatMap((page) => [...(page.image ?? page).data]));
}

export function pagesOf({ width, height, depth, data }) {
  const area = width * height;
  return Array.from({ length: depth }, (_, z) => ({
    data: data.slice(z * area, (z + 1) * area),
    width,
    height,
    channels: 1,
  }));
}

/** In dB, of samples on the sensor's scale against photons. */
export function signalToError(samples, photons, { gain, offset } = SENSOR) {
  const error = total(photons.map((value, at) => ((samples[at] - offset) / gain - value) ** 2));
  return 10 * Math.log10(total(photons.map((value) => value * value)) / error);
}
