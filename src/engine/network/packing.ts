// Lays out the trainer's tensors as the kernels take them, in WASM memory.
import { type CellRows, packMatrix, packTaps, setBiases } from "../wasm/layers.js";
import { Plane } from "../wasm/memory.js";
import type { Tensor, Weights } from "./weights.js";

/** WASM memory lasts for one piece of work, so what has been packed is kept outside it. */
const packed = new WeakMap<Tensor, { width: number; words: Int32Array }[]>();

/** Integers, since copying floats may change a pattern of bits that is no number. */
const wordsOf = ({ samples }: Plane): Int32Array =>
  new Int32Array(samples.buffer, samples.byteOffset, samples.length);

function layerOf(
  weights: Weights,
  name: string,
  pack: (tensor: Tensor, biases: Float32Array) => Plane[],
): Plane[] {
  const tensor = weights[`${name}.weight`];
  const known = packed.get(tensor);
  if (!known) {
    const planes = pack(tensor, weights[`${name}.bias`].data);
    packed.set(
      tensor,
      planes.map((plane) => ({ width: plane.width, words: wordsOf(plane).slice() })),
    );
    return planes;
  }
  return known.map(({ width, words }) => {
    const plane = new Plane(width, words.length / width);
    wordsOf(plane).set(words);
    return plane;
  });
}

/** A 1×1 convolution whose outputs are the pixels of a cell of the next finer level. */
export function spreadingLayer(weights: Weights, name: string, cell: number): CellRows {
  return layerOf(weights, name, ({ shape: [outputs, depth], data }, biases) =>
    Array.from({ length: cell }, (_, y) => {
      const [first, last] = [(y * outputs) / cell, ((y + 1) * outputs) / cell];
      const matrix = packMatrix(data.subarray(first * depth, last * depth), depth);
      setBiases(matrix, biases.subarray(first, last));
      return matrix;
    }),
  );
}

/** A convolution whose stride is its side. Its inputs are padded to what the kernels take, and it has no biases yet. */
export function gatheringLayer(weights: Weights, name: string): CellRows {
  return layerOf(weights, name, ({ shape: [columns, inputs, cell], data }) => {
    const padded = (8 / cell) * Math.ceil((inputs * cell) / 8);
    return Array.from({ length: cell }, (_, y) => {
      const runs = new Float32Array(columns * cell * padded);
      for (let column = 0; column < columns; column++) {
        for (let input = 0; input < inputs; input++) {
          for (let x = 0; x < cell; x++)
            runs[(column * cell + x) * padded + input] =
              data[((column * inputs + input) * cell + y) * cell + x];
        }
      }
      return packMatrix(runs, cell * padded);
    });
  });
}

/** A 3×3 convolution with as many outputs as inputs. */
export function convolutionLayer(weights: Weights, name: string): Plane {
  return layerOf(weights, name, ({ data }, biases) => [packTaps(data, biases)])[0];
}
