import type { Region, Size } from "../../image.js";
import type { Psf } from "../../psf/psf.js";
import { Fft } from "../../wasm/fft.js";
import { fillUnobserved } from "../../wasm/gaps.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { blend, lowest, multiply, toOpponent } from "../../wasm/pointwise.js";
import { addPower } from "../../wasm/spectral.js";
import { coloursOf, type Observation, type PlaneReader } from "../read-planes.js";
import { fitNoise, type NoiseFit } from "./noise-spectrum.js";

/** Patch sides, largest first. A patch must resolve the dips of the PSF's spectrum. */
const PATCH_SIDES = [96, 64, 48, 32, 16];
/** Enough for the mean spectrum to be smooth and to stand for the whole picture. */
const MOST_PATCHES = 48;
/** The share of the patches that can stand for the picture. */
const LEAST_CLEAN = 0.15;
/** Where no patch is clean, one is left out if it has this much more clipped or unobserved than the best. */
const MOST_SPOILED = 0.02;

/** Squares of `side` spread evenly over a picture, overlapping by at most half. */
export function spreadPatches(picture: Size, side: number): Region[] {
  const gap = Math.max(
    0.6 * side,
    Math.sqrt(((picture.width - side) * (picture.height - side)) / MOST_PATCHES),
  );
  const starts = (length: number): number[] => {
    const count = Math.min(MOST_PATCHES, Math.floor((length - side) / gap) + 1);
    return Array.from({ length: count }, (_, i) =>
      count === 1 ? (length - side) >> 1 : Math.round((i * (length - side)) / (count - 1)),
    );
  };
  return starts(picture.height).flatMap((top) =>
    starts(picture.width).map((left) => ({ left, top, width: side, height: side })),
  );
}

/**
 * The noise in each layer (grey, or luma and the chromas), in the reader's units: the power that the blurred
 * signal cannot account for. Null when the picture is too small or too hidden to tell.
 */
export function estimateNoise(read: PlaneReader, picture: Size, psf: Psf, step: number): NoiseFit[] | null {
  return scoped(() => {
    const { patches, spoiled } = choosePatches(read, picture);
    if (spoiled === 1) return null;
    const side = patches[0].values.width;
    const fft = new Fft(side, side);
    const spectrum = fft.allocateSpectrum();
    const window = hannWindow(side, patches.length * (1 - spoiled));
    const { colours } = patches[0];
    const powers = Array.from({ length: colours }, () => fft.allocateSpectrum());
    for (const patch of patches) {
      const { values } = patch;
      for (const colour of coloursOf(patch))
        if (lowest(colour.weights) < 1) fillUnobserved(colour.values, colour.weights);
      if (colours === 3) toOpponent(values, 0);
      for (const [i, plane] of values.layers(colours).entries()) {
        multiply(plane, window, plane);
        fft.forward(plane, spectrum);
        addPower(spectrum, 1, powers[i]);
      }
    }
    return fitNoise(powers, psf, fft, step);
  });
}

/**
 * The largest patches of which enough are wholly observed: the edge of a clipped light has power at every frequency,
 * and would pass for noise. If there are none, as on white paper, the least spoiled of the largest.
 */
function choosePatches(read: PlaneReader, picture: Size): { patches: Observation[]; spoiled: number } {
  let fallback = { patches: [] as Observation[], spoiled: 1 };
  for (const side of PATCH_SIDES.filter((option) => option <= Math.min(picture.width, picture.height))) {
    const all = spreadPatches(picture, side).map(read);
    const shares = all.map(spoiledShare);
    const clean = all.filter((_, i) => shares[i] === 0);
    if (clean.length >= LEAST_CLEAN * all.length) return { patches: clean, spoiled: 0 };
    const least = Math.min(...shares);
    if (fallback.spoiled === 1) {
      fallback = { patches: all.filter((_, i) => shares[i] <= least + MOST_SPOILED), spoiled: least };
    }
  }
  return fallback;
}

function spoiledShare({ weights }: Observation): number {
  if (lowest(weights) === 1) return 0;
  const { samples } = weights;
  return samples.reduce((count, weight) => count + (weight === 1 ? 0 : 1), 0) / samples.length;
}

/** Periodic, so that a patch's mean stays in the lowest frequencies. Scaled so that the powers of `patches` of unit noise sum to 1. */
function hannWindow(side: number, patches: number): Plane {
  const window = new Plane(side, side);
  const line = Array.from({ length: side }, (_, i) => Math.sin((Math.PI * i) / side) ** 2);
  const scale = 1 / ((3 / 8) * side * Math.sqrt(patches));
  for (const [y, row] of window.layers(side).entries()) {
    row.samples.set(line);
    blend(scale * line[y], row, 0, row, row);
  }
  return window;
}
