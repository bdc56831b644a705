// The picture's luma at each power of two of its size, as the search was trained on it.

import { BRIGHTEST } from "../../analysis/grey-picture.js";
import { lumaOf } from "../../analysis/luminance.js";
import { planeReader, type Source, splitWeights } from "../../analysis/read-planes.js";
import type { Subject } from "../../analysis/subject.js";
import type { Region, Size } from "../../image.js";
import type { Crop } from "../../network/search/latent-step.js";
import { squareRoot } from "../../wasm/curves.js";
import { Fft } from "../../wasm/fft.js";
import { fillUnobserved } from "../../wasm/gaps.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { affine, lowest, multiply } from "../../wasm/pointwise.js";
import { clampTo, fadeOut, halve } from "../../wasm/search.js";

/** The first level with at most this many samples is kept whole, with the coarser ones. Finer ones are read crop by crop. */
const MOST_KEPT = 1_500_000;
/** A level is read this many rows at a time. */
const STRIP = 64;
/** Evidence fades out as the share of observed samples round about falls from the first of these to the second. */
const COVER = { whole: 0.9, none: 0.6 };

/** Holds WASM memory: use it within one `scoped` call. */
export class Pyramid {
  readonly #source: Source;
  /** For each level that is kept: the tones squared, which stand in for light, and the clipped and the unobserved share. */
  readonly #kept: Plane[][] = [];

  constructor({ image, borders, photographicLevels }: Subject) {
    this.#source = { image, borders, levels: photographicLevels(false) };
  }

  /** Reads the picture once for all the coarse levels down to `depth`, where each crop would read most of it. */
  keep(depth: number): void {
    const { width, height } = this.#source.image;
    const first = Math.min(depth, Math.max(0, Math.ceil(Math.log2((width * height) / MOST_KEPT) / 2)));
    const size = this.sizeAt(first);
    let planes = [0, 1, 2].map(() => new Plane(4 * Math.ceil(size.width / 4), size.height));
    for (let top = 0; top < size.height; top += STRIP) {
      const strip = { left: 0, top, width: planes[0].width, height: Math.min(STRIP, size.height - top) };
      const parts = planes.map((plane) => plane.part(1, top, strip.height));
      this.#read(strip, first, parts);
    }
    for (let level = first; level <= depth; level++) {
      if (level > first) planes = planes.map((plane) => halve(plane, this.sizeAt(level - 1)));
      this.#kept[level] = planes;
    }
  }

  sizeAt(level: number): Size {
    const { width, height } = this.#source.image;
    return { width: width >> level, height: height >> level };
  }

  /** `region` has FFT sizes, and may pass the level's right and lower edges. Its evidence fades out over `fade` samples. */
  crop(region: Region, level: number, fade: number): Crop {
    const { left, top, width, height } = region;
    const [tones, clipped, window] = [0, 1, 2].map(() => new Plane(width, height));
    const whole = this.sizeAt(level);
    const [columns, rows] = [Math.min(width, whole.width - left), Math.min(height, whole.height - top)];
    if (!this.#kept[level]) this.#read(region, level, [tones, clipped, window]);
    for (const [i, plane] of [tones, clipped, window].entries()) {
      const [from, to] = [this.#kept[level]?.[i], plane.samples];
      for (let y = 0; y < height; y++) {
        const first = from
          ? (top + Math.min(y, rows - 1)) * from.width + left
          : Math.min(y, rows - 1) * width;
        to.set((from ?? plane).samples.subarray(first, first + columns), y * width);
        to.fill(to[y * width + columns - 1], y * width + columns, (y + 1) * width);
      }
    }
    squareRoot(tones, tones);
    clampTo(0, 1, clipped);
    affine(-1, window, 1, window);
    if (lowest(window) < 1) {
      scoped(() => {
        const fft = new Fft(width, height);
        fft.convolve(window, fft.gaussian(fade / 2), window);
      });
      const gain = 1 / (COVER.whole - COVER.none);
      affine(gain, window, -gain * COVER.none, window);
      clampTo(0, 1, window);
    }
    fadeOut(window, { width: columns, height: rows }, fade);
    return { tones, clipped, window };
  }

  #read(region: Region, level: number, [squares, clipped, hidden]: Plane[]): void {
    scoped(() => {
      const { values, weights, colours } = planeReader(this.#source, 2 ** level)(region);
      clampTo(0, BRIGHTEST, values);
      multiply(values, values, values);
      lumaOf(values, colours, squares);
      splitWeights(weights, hidden);
      if (lowest(hidden) === 0) fillUnobserved(squares, hidden);
      affine(-1, hidden, 1, hidden);
      lumaOf(weights, colours, clipped);
    });
  }
}
