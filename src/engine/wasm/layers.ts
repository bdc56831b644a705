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

  clearOverhang(): void {
    const bytes = new Uint8Array(kernels().memory.buffer);
    const used = 4 * this.channels * this.width;
    for (let y = 0; y < this.height; y++) bytes.fill(0, this.rowAt(y) + used, this.rowAt(y + 1));
    bytes.fill(0, this.rowAt(this.height), this.rowAt(this.height + OVERHANG.below));
  }
}

/** A layer's weights for the upper and for the lower row of a 2×2 cell, each as `multiplyRows` takes them. */
export type RowPair = readonly [Plane, Plane];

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

function multiplyRow(
  from: number,
  depth: number,
  count: number,
  weights: Plane,
  out: number,
  columns: number,
  keep: number,
): void {
  callKernel("multiplyRows", from, 4 * depth, count, depth, weights, columns, out, 4 * columns, keep);
}

/** Each pixel of `out` becomes `keep` times itself, plus a mix of the 2×2 pixels under it. `rowAt` gives those. */
function halve(
  rowAt: (y: number) => number,
  channels: number,
  pair: RowPair,
  out: FeatureMap,
  keep: number,
): void {
  for (let y = 0; y < 2 * out.height; y++) {
    multiplyRow(
      rowAt(y),
      2 * channels,
      out.width,
      pair[y & 1],
      out.rowAt(y >> 1),
      out.channels,
      y & 1 || keep,
    );
  }
  out.clearOverhang();
}

export function halveMap(from: FeatureMap, pair: RowPair, out: FeatureMap): void {
  halve((y) => from.rowAt(y), from.channels, pair, out, 0);
}

/** The same from a stack of planes, whose samples are held to ±`limit`. */
export function halveStack(stack: Plane, limit: number, pair: RowPair, out: FeatureMap, keep: number): void {
  const { width } = stack;
  const channels = stack.height / (2 * out.height);
  scoped(() => {
    const pixels = new Plane(width, channels);
    const rowAt = (y: number): number => {
      const row = stack.offset + 4 * y * width;
      callKernel("interleaveRow", row, (4 * stack.length) / channels, channels, width, limit, pixels);
      return pixels.offset;
    };
    halve(rowAt, channels, pair, out, keep);
  });
}

/** Adds to each 2×2 pixels of `out` a mix of the one pixel of `from` over them. */
export function addDoubled(from: FeatureMap, pair: RowPair, out: FeatureMap): void {
  for (let y = 0; y < out.height; y++) {
    multiplyRow(
      from.rowAt(y >> 1),
      from.channels,
      from.width,
      pair[y & 1],
      out.rowAt(y),
      2 * out.channels,
      1,
    );
  }
  out.clearOverhang();
}

/** The same into a stack of planes, which it overwrites. */
export function doubleToStack(from: FeatureMap, pair: RowPair, stack: Plane): void {
  const { width } = stack;
  const channels = stack.height / (2 * from.height);
  scoped(() => {
    const pixels = new Plane(width, channels);
    for (let y = 0; y < 2 * from.height; y++) {
      multiplyRow(from.rowAt(y >> 1), from.channels, from.width, pair[y & 1], pixels.offset, 2 * channels, 0);
      const row = stack.offset + 4 * y * width;
      callKernel("separateRow", pixels, channels, width, row, (4 * stack.length) / channels);
    }
  });
}

/** A 1×1 convolution. */
export function mix(from: FeatureMap, weights: Plane, out: FeatureMap): void {
  for (let y = 0; y < from.height; y++) {
    multiplyRow(from.rowAt(y), from.channels, from.width, weights, out.rowAt(y), out.channels, 0);
  }
  out.clearOverhang();
}
