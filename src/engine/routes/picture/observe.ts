import type { Observation } from "../../analysis/read-planes.js";
import { coloursOf, type PlaneReader } from "../../analysis/read-planes.js";
import type { Region, Size } from "../../image.js";
import { fillUnobserved } from "../../wasm/gaps.js";
import type { Plane } from "../../wasm/memory.js";

/** Unobserved samples hold a first guess, and the rim that light from outside the tile reaches has no weight. */
export interface TileObservation extends Observation {
  /** Whether only that rim is unobserved. */
  isWhole: boolean;
}

/** Zeroes the weights of the samples that light from outside the plane reaches. */
export function dropRim({ width, height, samples }: Plane, psf: Size): void {
  const [across, down] = [psf.width >> 1, psf.height >> 1];
  samples.fill(0, 0, down * width).fill(0, (height - down) * width);
  for (let row = 0; row < samples.length; row += width)
    samples.fill(0, row, row + across).fill(0, row + width - across, row + width);
}

export function observeTile(read: PlaneReader, frame: Region, psf: Size): TileObservation {
  const observation = read(frame);
  const colours = coloursOf(observation);
  const isWhole = !colours[0].weights.samples.includes(0);
  for (const { values, weights } of colours) {
    if (!isWhole) fillUnobserved(values, weights);
    dropRim(weights, psf);
  }
  return { ...observation, isWhole };
}
