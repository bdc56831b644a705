// Bindings of a network's layers, and the maps that they work on.
import { callKernel } from "./call.js";
import { allocateBytes, kernels, Plane, rowOf, scoped } from "./memory.js";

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

  /** A view that any later allocation may detach. */
  row(y: number): Float32Array {
    return new Float32Array(
      kernels().memory.buffer,
      this.offset + y * this.rowBytes,
      this.width * this.channels,
    );
  }

  /** Holds each feature to ±`limit`. */
  clamp(limit: number): void {
    callKernel("clampTo", this, -limit, limit, (this.height * this.rowBytes) / 4, this);
  }

  clearOverhang(): void {
    callKernel(
      "clearOverhang",
      this,
      this.rowBytes,
      4 * this.channels * this.width,
      this.height,
      OVERHANG.below,
    );
  }
}

/** A layer between levels: a stack of packed matrices, one for each row of a `cell` of 1×1 or 2×2 pixels. */
export interface CellLayer {
  matrices: Plane;
  cell: number;
}

/** A packed matrix is as wide as its outputs. Its biases and scales take two rows, and each further row two steps in depth. */
const HEADER_ROWS = 2;
const PANEL = 8;
/** Winograd's output transform turns this line into ones, so the products carry the bias in its proportions. */
const BIAS_SHARES = [2 - 1.5 * Math.SQRT2, 2 * Math.SQRT2 - 2, 0, 1 - Math.SQRT1_2, 0, 2 - 1.5 * Math.SQRT2];
const PRODUCTS = 36;
/** Keeps the products' weights from falling on the same cache lines. */
const SKEW = 16;

/** A stack of `count` matrices, from a run of `depth` weights for each of their outputs. Both are multiples of 8. */
export function packMatrices(runs: Float32Array, depth: number, count: number): Plane {
  const columns = runs.length / depth / count;
  const stack = new Plane(columns, count * (depth / 2 + HEADER_ROWS));
  callKernel("packWeights", rowOf(runs), count * columns, depth, stack);
  return stack;
}

export function setBiases({ width, height, samples }: Plane, biases: ArrayLike<number>, share = 1): void {
  for (let column = 0; column < width; column++)
    samples[(column - (column % PANEL)) * height + (column % PANEL)] = share * biases[column];
}

/** The weights that `convolve` takes, from 3×3 taps for each output and input. */
export function packTaps(taps: Float32Array, biases: Float32Array): Plane {
  const channels = biases.length;
  const stack = new Plane(channels, PRODUCTS * (channels / 2 + HEADER_ROWS));
  const runs = new Plane(channels ** 2 + SKEW, PRODUCTS);
  callKernel("transformTaps", rowOf(taps), channels ** 2, runs, 4 * runs.width);
  for (const [i, matrix] of stack.layers(PRODUCTS).entries()) {
    callKernel("packWeights", runs.part(1, i), channels, channels, matrix);
    setBiases(matrix, biases, BIAS_SHARES[i % 6] * BIAS_SHARES[Math.floor(i / 6)]);
  }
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
    const work = allocateBytes(callKernel("winogradWorkBytes"));
    callKernel(
      "convolveMap",
      from,
      width,
      height,
      channels,
      rowBytes,
      weights,
      rectified,
      addend ?? 0,
      out,
      work,
    );
  });
  out.clearOverhang();
}

const rowBytesOf = (map: FeatureMap | Plane): number => (map instanceof Plane ? 4 * map.width : map.rowBytes);

/** Runs a kernel on each pixel of the coarser of the two levels, which is given again after them. */
function onCells(
  kernel: string,
  from: FeatureMap | Plane,
  { matrices, cell }: CellLayer,
  out: FeatureMap | Plane,
  { width, height }: FeatureMap,
  ...rest: number[]
): void {
  const depth = 2 * (matrices.height / cell - HEADER_ROWS);
  scoped(() => {
    const isStack = from instanceof Plane || out instanceof Plane;
    const pixels = isStack ? new Plane(width, Math.max(depth, matrices.width)) : 0;
    const layer = [cell, depth, matrices, matrices.width];
    callKernel(
      kernel,
      from,
      rowBytesOf(from),
      ...layer,
      out,
      rowBytesOf(out),
      width,
      height,
      ...rest,
      pixels,
    );
  });
  if (out instanceof FeatureMap) out.clearOverhang();
}

/** Each pixel of `out` becomes `keep` times itself, plus a mix of the cell under it. A stack's samples are held to ±`limit`. */
export function gatherCells(
  from: FeatureMap | Plane,
  layer: CellLayer,
  out: FeatureMap,
  keep = 0,
  limit = 0,
): void {
  onCells("gatherCells", from, layer, out, out, keep, limit);
}

/** Each cell of a map becomes `keep` times itself, plus a mix of the one pixel of `from` over it. A stack is overwritten. */
export function spreadCells(from: FeatureMap, layer: CellLayer, out: FeatureMap | Plane, keep = 0): void {
  onCells("spreadCells", from, layer, out, from, keep);
}

/** For each channel, its sum under `weights`, which are even and sum to 1 unless they are given, and its largest value. */
export function pooled(map: FeatureMap, weights?: Plane): Record<"means" | "peaks", number[]> {
  const { width, height, channels, rowBytes } = map;
  return scoped(() => {
    const [shares, sums, peaks] = [
      weights ?? new Plane(width, height),
      new Plane(channels),
      new Plane(channels),
    ];
    if (!weights) shares.samples.fill(1 / shares.length);
    peaks.samples.fill(-Infinity);
    callKernel("poolFeatures", map, rowBytes, width, height, channels, shares, sums, peaks);
    return { means: Array.from(sums.samples), peaks: Array.from(peaks.samples) };
  });
}

/** biases + slopes · inputs, where `slopes` has a row for each bias. */
export function dense(slopes: Float32Array, biases: Float32Array, inputs: number[]): number[] {
  return scoped(() => {
    const out = rowOf(biases);
    callKernel("addDense", rowOf(slopes), rowOf(inputs), inputs.length, out.length, out);
    return Array.from(out.samples);
  });
}

/** The values of numbers in half precision. */
export function widened(halves: Uint8Array): Float32Array {
  return scoped(() => {
    const [copy, values] = [allocateBytes(halves.length), new Plane(halves.length / 2)];
    new Uint8Array(kernels().memory.buffer).set(halves, copy);
    callKernel("widenHalves", copy, values.length, values);
    return values.samples.slice();
  });
}
