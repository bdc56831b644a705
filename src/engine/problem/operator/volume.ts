import type { Volume } from "../../volume/volume.js";
import type { Plane } from "../../wasm/memory.js";
import { VolumeFilter } from "../../wasm/volume-fft.js";
import type { Operator } from "./operator.js";

/** The unknowns of a block, which reach past its samples. */
export interface Domain {
  width: number;
  height: number;
  depth: number;
  /** The planes that lie before the first observed one, and after the last. */
  margin: number;
  /** Of the depth's transform. */
  length: number;
  /** The PSF's planes that count, on each side of its middle one. */
  reach: number;
}

/** Convolution in three dimensions, from all planes of a domain to the observed ones, which come first in the output. */
export function volumeOperator(
  psf: Volume,
  { width, height, depth, margin, length, reach }: Domain,
): Operator {
  const filter = new VolumeFilter(width, height, length, psf, reach, margin);
  const observed = depth - 2 * margin;
  const filtering = (way: "convolve" | "correlate", from: number, to: number) => (x: Plane, out: Plane) => {
    for (let z = 0; z < from; z++) filter.put(z, x.layers(depth)[z]);
    filter[way](from, to);
    for (let z = 0; z < to; z++) filter.take(z, out.layers(depth)[z]);
  };
  return { apply: filtering("convolve", depth, observed), adjoint: filtering("correlate", observed, depth) };
}
