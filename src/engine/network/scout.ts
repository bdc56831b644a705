// The scout, as training/scout.py defines it: it maps the size and the kind of a picture's blur.
import { reciprocal, squareRoot } from "../wasm/curves.js";
import { Fft, type Spectrum } from "../wasm/fft.js";
import { convolve, FeatureMap, spreadCells } from "../wasm/layers.js";
import { Plane, scoped } from "../wasm/memory.js";
import { affine, blend, multiply } from "../wasm/pointwise.js";
import { TapFilter } from "../wasm/taps.js";
import { convolutionLayer, spreadingLayer } from "./packing.js";
import { UNet } from "./unet.js";
import { weightsOf } from "./weights.js";

/** A grey piece of the picture. */
export interface GreyCrop {
  values: Plane;
  /** The share of each sample that is clipped. */
  clipped: Plane;
  /** 1 where the sample is observed, fading to 0 at the piece's edges. */
  window: Plane;
}

/** What the scout reads in one cell. Lengths are in the piece's samples. */
export interface CellReading {
  /** The cell's centre. */
  x: number;
  y: number;
  /** The PSF's root-mean-square radius, and how far the logarithm of that may be off. */
  spread: number;
  scatter: number;
  /** The log odds that the blur is a shake, and not defocus. */
  shake: number;
  /** The size of the detail round the cell, in stored values. */
  contrast: number;
}

// The trainer's constants: the weights hold for these alone.
export const CELL = 8;
export const TAPER = 8;
export const LEAST_SPREAD = 0.5;
const SIGMAS = { detail: 4, contrast: 8 };
const LEAST_CONTRAST = 0.008;
const GRAIN = [0, -0.5, 0, -0.5, 2, -0.5, 0, -0.5, 0];
/** Central differences across, down, and along the falling and the rising diagonal. */
const SLOPES = [3, 1, 0, 2].map((first) =>
  Array.from({ length: 9 }, (_, at) => Number(at === first) - Number(at === 8 - first)),
);
const INPUTS = 8;
const HEAD = { size: 0, scatter: 1, shake: 2, count: 8 };

/** For pieces of one size, whose sides are FFT sizes. Use it within one `scoped` call. */
export class Scout {
  readonly #fft: Fft;
  readonly #net: UNet;
  readonly #stack: Plane;
  readonly #contrast: Plane;
  readonly #softenings: Spectrum[];
  readonly #filters: TapFilter[];

  constructor(width: number, height: number) {
    this.#fft = new Fft(width, height);
    this.#net = new UNet(weightsOf("scout"), width, height, "net");
    this.#stack = new Plane(width, INPUTS * height);
    this.#contrast = new Plane(width, height);
    this.#softenings = [SIGMAS.detail, SIGMAS.contrast].map((sigma) => this.#fft.gaussian(sigma));
    this.#filters = [GRAIN, ...SLOPES].map(
      (data) => new TapFilter({ width: 3, height: 3, data }, width, height),
    );
  }

  /** The readings of the cells that are well inside the window. The piece holds stored values. */
  inspect(piece: GreyCrop): CellReading[] {
    this.#describe(piece);
    return scoped(() => this.#read(this.#net.encode(this.#stack, [1], false), piece.window));
  }

  #describe({ values, clipped, window }: GreyCrop): void {
    const planes = this.#stack.layers(INPUTS);
    const [detail, grain, slope, stretch, shear, tones, strength, validity] = planes;
    const contrast = this.#contrast;
    this.#fft.convolve(values, this.#softenings[0], detail);
    blend(1, values, -1, detail, detail);
    multiply(detail, detail, contrast);
    multiply(contrast, window, contrast);
    this.#fft.convolve(contrast, this.#softenings[1], contrast);
    affine(1, contrast, LEAST_CONTRAST ** 2, contrast);
    squareRoot(contrast, contrast);

    this.#filters[0].convolve(values, grain);
    const [across, down, falling, rising] = [stretch, tones, shear, strength].map((plane, i) => {
      this.#filters[i + 1].convolve(values, plane);
      multiply(plane, plane, plane);
      squareRoot(plane, plane);
      return plane;
    });
    blend(1, across, 1, down, slope);
    blend(1, across, -1, down, stretch);
    blend(1, falling, -1, rising, shear);
    reciprocal(contrast, 0, validity);
    multiply(validity, window, validity);
    for (const plane of [detail, grain, slope, stretch, shear]) multiply(plane, validity, plane);

    affine(2, values, -1, tones);
    squareRoot(contrast, strength);
    affine(4, strength, -1, strength);
    affine(-2, clipped, 1, validity);
    multiply(validity, window, validity);
  }

  #read(coarse: FeatureMap, window: Plane): CellReading[] {
    const { width, height } = coarse;
    const hidden = new FeatureMap(width, height, coarse.channels);
    const heads = new FeatureMap(width, height, HEAD.count);
    convolve(coarse, convolutionLayer(weightsOf("scout"), "reading"), hidden, { rectified: true });
    spreadCells(hidden, spreadingLayer(weightsOf("scout"), "heads", 1), heads);
    const readings: CellReading[] = [];
    const [shares, contrasts] = [window.samples, this.#contrast.samples];
    for (let row = 0; row < height; row++) {
      const line = heads.row(row);
      for (let column = 0, at = 0; column < width; column++, at += HEAD.count) {
        const x = CELL * column + CELL / 2;
        const y = CELL * row + CELL / 2;
        if (shares[y * window.width + x] < 0.5) continue;
        readings.push({
          x,
          y,
          spread: Math.max(0, Math.exp(line[at + HEAD.size] + 1) - LEAST_SPREAD),
          scatter: Math.exp(line[at + HEAD.scatter] - 1),
          shake: line[at + HEAD.shake],
          contrast: contrasts[y * window.width + x],
        });
      }
    }
    return readings;
  }
}
