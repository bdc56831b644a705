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

/** Reads the safetensors format, in half precision. */
export function parseWeights(bytes: Uint8Array): Weights {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const start = 8 + view.getUint32(0, true);
  const entries: Record<string, Entry> = JSON.parse(new TextDecoder().decode(bytes.subarray(8, start)));
  const weights: Weights = {};
  for (const [name, entry] of Object.entries(entries)) {
    const [from, to] = entry.data_offsets;
    const data = new Float32Array((to - from) / 2);
    for (let i = 0; i < data.length; i++) {
      const half = view.getUint16(start + from + 2 * i, true);
      data[i] = HALF_STEPS[half >> 10] * ((half & 1023) + (half & 0x7c00 ? 1024 : 0));
    }
    weights[name] = { shape: entry.shape, data };
  }
  return weights;
}

const loaded = new Map<string, Weights>();

export function weightsOf(network: "guide" | "scout" | "search"): Weights {
  const weights = loaded.get(network) ?? parseWeights(readAsset(`${network}.safetensors`));
  loaded.set(network, weights);
  return weights;
}
