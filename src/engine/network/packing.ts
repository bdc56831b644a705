// Lays out the trainer's tensors as the kernels take them, once for each thread.
import { type CellLayer, packMatrices, packTaps, setBiases } from "../wasm/layers.js";
import { lastingPlane, type Plane } from "../wasm/memory.js";
import type { Weights } from "./weights.js";

/** A 1×1 convolution whose outputs are the pixels of a cell of the next finer level. */
export function spreadingLayer(weights: Weights, name: string, cell: number): CellLayer {
  const tensor = weights[`${name}.weight`];
  const matrices = lastingPlane(tensor, () => {
    const stack = packMatrices(tensor.data, tensor.shape[1], cell);
    for (const [y, matrix] of stack.layers(cell).entries())
      setBiases(matrix, weights[`${name}.bias`].data.subarray(y * stack.width));
    return stack;
  });
  return { matrices, cell };
}

/** A convolution whose stride is its side. Its inputs are padded to what the kernels take, and it has no biases yet. */
export function gatheringLayer(weights: Weights, name: string): CellLayer {
  const tensor = weights[`${name}.weight`];
  const [[columns, inputs, cell], { data }] = [tensor.shape, tensor];
  const padded = (8 / cell) * Math.ceil((inputs * cell) / 8);
  const matrices = lastingPlane(tensor, () => {
    const runs = new Float32Array(columns * cell * cell * padded);
    for (let at = 0, column = 0; column < columns; column++)
      for (let input = 0; input < inputs; input++)
        for (let y = 0; y < cell; y++)
          for (let x = 0; x < cell; x++)
            runs[((y * columns + column) * cell + x) * padded + input] = data[at++];
    return packMatrices(runs, cell * padded, cell);
  });
  return { matrices, cell };
}

/** A 3×3 convolution with as many outputs as inputs. */
export function convolutionLayer(weights: Weights, name: string): Plane {
  const tensor = weights[`${name}.weight`];
  return lastingPlane(tensor, () => packTaps(tensor.data, weights[`${name}.bias`].data));
}
