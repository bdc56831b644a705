import { readAsset } from "../assets.js";

export interface Tensor {
  shape: number[];
  data: Float32Array;
}

/** A network's tensors, by the names that the trainer gives them. */
export type Weights = Record<string, Tensor>;

interface Entry {
  shape: number[];
  data_offsets: [number, number];
}

/** The value of one step of the mantissa, for each sign and exponent of a half-precision number. */
const HALF_STEPS = Float32Array.from(
  { length: 64 },
  (_, top) => (top < 32 ? 1 : -1) * 2 ** (Math.max(1, top & 31) - 25),
);

function widened(halves: Uint16Array): Float32Array {
  const values = new Float32Array(halves.length);
  for (let at = 0; at < halves.length; at++) {
    const half = halves[at];
    values[at] = HALF_STEPS[half >> 10] * ((half & 1023) + (half & 0x7c00 ? 1024 : 0));
  }
  return values;
}

/** Reads the safetensors format, in half precision. */
export function parseWeights(bytes: Uint8Array): Weights {
  const start = 8 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const entries: Record<string, Entry> = JSON.parse(new TextDecoder().decode(bytes.subarray(8, start)));
  const values = widened(new Uint16Array(new Uint8Array(bytes.subarray(start)).buffer));
  return Object.fromEntries(
    Object.entries(entries).map(
      ([
        name,
        {
          shape,
          data_offsets: [from, to],
        },
      ]) => [name, { shape, data: values.subarray(from / 2, to / 2) }],
    ),
  );
}

/** biases + slopes · inputs, where `slopes` has a row for each bias. */
export function dense(slopes: Float32Array, biases: Float32Array, inputs: number[]): number[] {
  const outputs = Array.from(biases);
  for (let row = 0, at = 0; row < outputs.length; row++)
    for (let i = 0; i < inputs.length; i++) outputs[row] += inputs[i] * slopes[at++];
  return outputs;
}

const loaded = new Map<string, Weights>();

export function weightsOf(network: "guide" | "scout" | "search"): Weights {
  const weights = loaded.get(network) ?? parseWeights(readAsset(`${network}.safetensors`));
  loaded.set(network, weights);
  return weights;
}
