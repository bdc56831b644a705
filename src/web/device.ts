// How much a tab may take. Past its share it is killed with no error to catch, and all that is open is lost.

/**
 * A tab holds about 30 bytes for each pixel: the samples, two results, two copies for the screen, and the codecs' own.
 * A phone gives a tab a far smaller part of its memory than a computer does. Safari and Firefox do not say how much
 * there is, and are taken to have `gigabytes`: on a phone, that admits the 24 megapixels of an iPhone's camera.
 */
const DEVICES = {
  computer: { gigabytes: 8, megapixelsPerGigabyte: 15, threads: 8 },
  handheld: { gigabytes: 4, megapixelsPerGigabyte: 6.5, threads: 4 },
};
/** The most memory that is counted on. */
const MOST_GIGABYTES = 8;
/** The deepest samples, uncompressed. */
const FILE_BYTES_PER_PIXEL = 8;

/** The library also runs in workers, which cannot ask. */
const device = () => DEVICES[globalThis.matchMedia?.("(pointer: coarse)").matches ? "handheld" : "computer"];

export function mostPixels(): number {
  const { gigabytes, megapixelsPerGigabyte } = device();
  const { deviceMemory = gigabytes } = navigator as { deviceMemory?: number };
  return 1e6 * Math.floor(megapixelsPerGigabyte * Math.min(deviceMemory, MOST_GIGABYTES));
}

export const mostFileBytes = (): number => FILE_BYTES_PER_PIXEL * mostPixels();

/** Each worker holds a tile's planes. */
export const usualThreads = (): number => Math.min(navigator.hardwareConcurrency || 1, device().threads);
