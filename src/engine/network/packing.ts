// Lays out the trainer's tensors as the kernels take them, in WASM memory.
import type { RowPair } from "../wasm/layers.js";
import { Plane } from "../wasm/memory.js";
import type { Tensor, Weights } from "./weights.js";

const PANEL = 8;

/** Where a matrix's entry lies. Row −1 holds the biases. */
function placeOf(row: number, column: number, depth: number): number {
  return (column - (column % PANEL)) * (depth + 1) + (row + 1) * PANEL + (column % PANEL);
}

function matrixOf(
  depth: number,
  columns: number,
  weightAt: (row: number, column: number) => number,
  biasAt: (column: number) => number,
): Plane {
  const matrix = new Plane(columns, depth + 1);
  const { samples } = matrix;
  for (let column = 0; column < columns; column++) {
    samples[placeOf(-1, column, depth)] = biasAt(column);
    for (let row = 0; row < depth; row++) samples[placeOf(row, column, depth)] = weightAt(row, column);
  }
  return matrix;
}

export function setBiases(matrix: Plane, biasAt: (column: number) => number): void {
  for (let column = 0; column < matrix.width; column++) {
    matrix.samples[placeOf(-1, column, matrix.height - 1)] = biasAt(column);
  }
}

function layerOf(weights: Weights, name: string): Tensor & { bias: Float32Array } {
  return { ...weights[`${name}.weight`], bias: weights[`${name}.bias`].data };
}

/** A 1×1 convolution, or of one whose outputs are in `parts` equal runs, the run numbered `part`. */
export function mixingLayer(weights: Weights, name: string, part = 0, parts = 1): Plane {
  const { shape, data, bias } = layerOf(weights, name);
  const [columns, depth] = [shape[0] / parts, shape[1]];
  const first = part * columns;
  return matrixOf(
    depth,
    columns,
    (row, column) => data[(first + column) * depth + row],
    (column) => bias[first + column],
  );
}

/** A 1×1 convolution whose outputs are the 2×2 pixels of the next finer level. */
export function doublingLayer(weights: Weights, name: string): RowPair {
  return [mixingLayer(weights, name, 0, 2), mixingLayer(weights, name, 1, 2)];
}

/** A 2×2 convolution with a stride of 2. Its biases are zero until `setBiases`. */
export function halvingLayer(weights: Weights, name: string): RowPair {
  const { shape, data } = layerOf(weights, name);
  const [columns, inputs] = shape;
  const half = (y: number): Plane =>
    matrixOf(
      2 * inputs,
      columns,
      (row, column) => data[4 * (column * inputs + (row % inputs)) + 2 * y + Math.floor(row / inputs)],
      () => 0,
    );
  return [half(0), half(1)];
}

/** Winograd's transform of three taps into six. */
const TAP_TRANSFORM = [
  [1 / 4, 0, 0],
  [-1 / 6, -1 / 6, -1 / 6],
  [-1 / 6, 1 / 6, -1 / 6],
  [1 / 24, 1 / 12, 1 / 6],
  [1 / 24, -1 / 12, 1 / 6],
  [0, 0, 1],
];
/** Of the 36 products, this one counts once in every output pixel, so it carries the bias. */
const BIAS_PRODUCT = 7;

function transformed({ shape: [channels], data }: Tensor, bias: Float32Array): Float32Array {
  const size = channels * (channels + 1);
  const packed = new Float32Array(36 * size);
  for (let product = 0; product < 36; product++) {
    const [up, middle, down] = TAP_TRANSFORM[Math.floor(product / 6)];
    const [left, centre, right] = TAP_TRANSFORM[product % 6];
    for (let column = 0, at = 0; column < channels; column++) {
      let to = product * size + placeOf(-1, column, channels);
      if (product === BIAS_PRODUCT) packed[to] = bias[column];
      for (let row = 0; row < channels; row++, at += 9) {
        to += PANEL;
        packed[to] =
          up * (left * data[at] + centre * data[at + 1] + right * data[at + 2]) +
          middle * (left * data[at + 3] + centre * data[at + 4] + right * data[at + 5]) +
          down * (left * data[at + 6] + centre * data[at + 7] + right * data[at + 8]);
      }
    }
  }
  return packed;
}

/** WASM memory lasts for one piece of work, so the transforms are kept outside it. */
const transforms = new WeakMap<Tensor, Float32Array>();

/** A 3×3 convolution with as many outputs as inputs. */
export function convolutionLayer(weights: Weights, name: string): Plane {
  const tensor = weights[`${name}.weight`];
  const packed = transforms.get(tensor) ?? transformed(tensor, weights[`${name}.bias`].data);
  transforms.set(tensor, packed);
  const plane = new Plane(packed.length);
  plane.samples.set(packed);
  return plane;
}
