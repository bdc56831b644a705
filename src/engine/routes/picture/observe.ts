import type { Observation } from "../../analysis/read-planes.js";
import { coloursOf, type PlaneReader } from "../../analysis/read-planes.js";
import { dropRim, fillUnobserved } from "../../analysis/unobserved.js";
import type { Region, Size } from "../../image.js";

/** Unobserved samples hold a first guess, and the rim that light from outside the tile reaches has no weight. */
export interface TileObservation extends Observation {
  /** Whether only that rim is unobserved. */
  isWhole: boolean;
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
