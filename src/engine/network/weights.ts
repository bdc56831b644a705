import { readAsset } from "../assets.js";
import { widened } from "../wasm/layers.js";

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

/** Reads the safetensors format, in half precision. */
export function parseWeights(bytes: Uint8Array): Weights {
  const start = 8 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const entries: Record<string, Entry> = JSON.parse(new TextDecoder().decode(bytes.subarray(8, start)));
  const values = widened(bytes.subarray(start));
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

const loaded = new Map<string, Weights>();

export function weightsOf(network: "guide" | "scout" | "search"): Weights {
  const weights = loaded.get(network) ?? parseWeights(readAsset(`${network}.safetensors`));
  loaded.set(network, weights);
  return weights;
}
