// Bindings of a network's layers, and the maps that they work on.
import { callKernel } from "./call.js";
import { allocateBytes, kernels, Plane, scoped } from "./memory.js";

/** Kernels work on whole blocks, and may write this many pixels past a map's right and lower edges. */
const OVERHANG = { right: 8, below: 4 };

/** Pixels with their channels last, and zeros all round. */
export class FeatureMap {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly rowBytes: number;
  readonly offset: number;

  constructor(width: number, height: number, channels: number) {
    this.width = width;
    this.height = height;
    this.channels = channels;
    this.rowBytes = 4 * channels * (width + OVERHANG.right);
    this.offset = allocateBytes(this.rowBytes * (height + OVERHANG.below + 2)) + this.rowBytes + 4 * channels;
  }

  rowAt(y: number): number {
    return this.offset + y * this.rowBytes;
  }

  /** A view that any later allocation may detach. */
  row(y: number): Float32Array {
    return new Float32Array(kernels().memory.buffer, this.rowAt(y), this.width * this.channels);
  }

  /** Holds each feature to ±`limit`. */
  clamp(limit: number): void {
    callKernel("clampTo", this, -limit, limit, (this.height * this.rowBytes) / 4, this);
  }

  clearOverhang(): void {
    const bytes = new Uint8Array(kernels().memory.buffer);
    const used = 4 * this.channels * this.width;
    for (let y = 0; y < this.height; y++) bytes.fill(0, this.rowAt(y) + used, this.rowAt(y + 1));
    bytes.fill(0, this.rowAt(this.height), this.rowAt(this.height + OVERHANG.below));
  }
}

/** A layer's weights for each row of a cell of 1×1 or 2×2 pixels, as `multiplyRows` takes them. */
export type CellRows = readonly Plane[];

/** A packed matrix is as wide as its outputs. Its biases and scales take two rows, and each further row two steps in depth. */
const HEADER_ROWS = 2;
const PANEL = 8;
/** Of Winograd's 36 products, this one counts once in every output pixel, so it carries the bias. */
const PRODUCTS = { count: 36, biased: 7 };
/** Keeps the products' weights from falling on the same cache lines. */
const SKEW = 16;

function copied(values: Float32Array): Plane {
  const plane = new Plane(values.length);
  plane.samples.set(values);
  return plane;
}

/** From a run of `depth` weights for each output. Both counts are multiples of 8. */
export function packMatrix(runs: Float32Array, depth: number): Plane {
  const matrix = new Plane(runs.length / depth, depth / 2 + HEADER_ROWS);
  scoped(() => callKernel("packWeights", copied(runs), matrix.width, depth, matrix));
  return matrix;
}

export function setBiases({ width, height, samples }: Plane, biases: ArrayLike<number>): void {
  for (let column = 0; column < width; column++)
    samples[(column - (column % PANEL)) * height + (column % PANEL)] = biases[column];
}

/** The weights that `convolve` takes, from 3×3 taps for each output and input. */
export function packTaps(taps: Float32Array, biases: Float32Array): Plane {
  const channels = biases.length;
  const stack = new Plane(channels, PRODUCTS.count * (channels / 2 + HEADER_ROWS));
  const matrices = stack.layers(PRODUCTS.count);
  scoped(() => {
    const runs = new Plane(channels ** 2 + SKEW, PRODUCTS.count);
    callKernel("transformTaps", copied(taps), channels ** 2, runs, 4 * runs.width);
    for (const [i, run] of runs.layers(PRODUCTS.count).entries())
      callKernel("packWeights", run, channels, channels, matrices[i]);
  });
  setBiases(matrices[PRODUCTS.biased], biases);
  return stack;
}

/** out = addend + (bias + weights ⋆ from), rectified first if asked. `out` may be the addend, but not `from`. */
export function convolve(
  from: FeatureMap,
  weights: Plane,
  out: FeatureMap,
  { rectified, addend }: { rectified: boolean; addend?: FeatureMap },
): void {
  const { width, height, channels, rowBytes } = from;
  scoped(() => {
    const work = allocateBytes(callKernel("winogradWorkBytes", channels));
    const least = rectified ? 0 : -Infinity;
    callKernel(
      "convolveMap",
      from,
      width,
      height,
      channels,
      rowBytes,
      weights,
      least,
      addend ?? 0,
      out,
      work,
    );
  });
  out.clearOverhang();
}

function multiplyRow(from: number, count: number, matrix: Plane, out: number, keep: number): void {
  callKernel("multiplyRows", from, count, 2 * (matrix.height - HEADER_ROWS), matrix, matrix.width, out, keep);
}

/** Each pixel of `out` becomes `keep` times itself, plus a mix of the cell under it. `rowAt` gives the cells' pixels. */
function gatherCells(rowAt: (y: number) => number, layer: CellRows, out: FeatureMap, keep: number): void {
  const cell = layer.length;
  for (let y = 0; y < out.height; y++) {
    for (const [i, weights] of layer.entries())
      multiplyRow(rowAt(cell * y + i), out.width, weights, out.rowAt(y), i || keep);
  }
  out.clearOverhang();
}

export function halveMap(from: FeatureMap, layer: CellRows, out: FeatureMap): void {
  gatherCells((y) => from.rowAt(y), layer, out, 0);
}

/** The same from a stack of planes, whose samples are held to ±`limit`. */
export function gatherStack(
  stack: Plane,
  limit: number,
  layer: CellRows,
  out: FeatureMap,
  keep: number,
): void {
  const { width } = stack;
  const channels = stack.height / (layer.length * out.height);
  scoped(() => {
    const pixels = new Plane(width, channels);
    const rowAt = (y: number): number => {
      const row = stack.offset + 4 * y * width;
      callKernel("interleaveRow", row, (4 * stack.length) / channels, channels, width, limit, pixels);
      return pixels.offset;
    };
    gatherCells(rowAt, layer, out, keep);
  });
}

/** Adds to each 2×2 pixels of `out` a mix of the one pixel of `from` over them. */
export function addDoubled(from: FeatureMap, pair: CellRows, out: FeatureMap): void {
  for (let y = 0; y < out.height; y++) {
    multiplyRow(from.rowAt(y >> 1), from.width, pair[y & 1], out.rowAt(y), 1);
  }
  out.clearOverhang();
}

/** The same into a stack of planes, which it overwrites. */
export function spreadToStack(from: FeatureMap, layer: CellRows, stack: Plane): void {
  const { width } = stack;
  const cell = layer.length;
  const channels = stack.height / (cell * from.height);
  scoped(() => {
    const pixels = new Plane(width, channels);
    for (let y = 0; y < cell * from.height; y++) {
      const pixelRow = from.rowAt(Math.floor(y / cell));
      multiplyRow(pixelRow, from.width, layer[y % cell], pixels.offset, 0);
      const row = stack.offset + 4 * y * width;
      callKernel("separateRow", pixels, channels, width, row, (4 * stack.length) / channels);
    }
  });
}

/** A 1×1 convolution. */
export function mix(from: FeatureMap, weights: Plane, out: FeatureMap): void {
  for (let y = 0; y < from.height; y++) multiplyRow(from.rowAt(y), from.width, weights, out.rowAt(y), 0);
  out.clearOverhang();
}
