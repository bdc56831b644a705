// Pieces of the picture's luma at a whole fraction of its size, as the networks take them.

import type { Region } from "../image.js";
import type { GreyCrop } from "../network/scout.js";
import { fillUnobserved } from "../wasm/gaps.js";
import { Plane, scoped } from "../wasm/memory.js";
import { lowest } from "../wasm/pointwise.js";
import { clampTo, fadeOut } from "../wasm/search.js";
import { lumaOf } from "./luminance.js";
import { planeReader, type Source, splitWeights } from "./read-planes.js";

/** Floats have no white. The networks know none brighter than this, so a hot pixel counts as clipped there. */
export const BRIGHTEST = 1.5;

export class GreyPicture {
  readonly #source: Source;

  constructor(source: Source) {
    this.#source = source;
  }

  sizeAt(scale: number): Region {
    const { width, height } = this.#source.image;
    return { left: 0, top: 0, width: Math.floor(width / scale), height: Math.floor(height / scale) };
  }

  /** `region` of the picture reduced by `scale`. Its sides are multiples of 4, and it may pass the right and lower edges. */
  piece(region: Region, scale: number, taper: number): GreyCrop {
    const { left, top, width, height } = region;
    const [luma, clipped, window] = [0, 1, 2].map(() => new Plane(width, height));
    const whole = this.sizeAt(scale);
    scoped(() => {
      const { values, weights, colours } = planeReader(this.#source, scale)(region);
      lumaOf(values, colours, luma);
      splitWeights(weights, window);
      lumaOf(weights, colours, clipped);
      clampTo(-Infinity, BRIGHTEST, luma);
      if (lowest(window) === 0) fillUnobserved(luma, window);
      fadeOut(
        window,
        { width: Math.min(width, whole.width - left), height: Math.min(height, whole.height - top) },
        taper,
      );
    });
    return { values: luma, clipped, window };
  }
}
