import { convolutionLayer } from "../../src/engine/network/packing.js";
import { UNet } from "../../src/engine/network/unet.js";
import { weightsOf } from "../../src/engine/network/weights.js";
import { convolve, FeatureMap } from "../../src/engine/wasm/layers.js";
import { Plane, scoped } from "../../src/engine/wasm/memory.js";
import { table } from "../measure.js";
import { bareProducts } from "./limit.js";

const SIDE = 512;
const REPEATS = 7;
/** A layer from each level of the guide. */
const LAYERS = ["opening", "blocks.0.first", "blocks.1.first"].map((layer) => `full.net.${layer}`);

function leastNanoseconds(run: () => void): number {
  const times = Array.from({ length: REPEATS }, () => {
    const started = performance.now();
    run();
    return performance.now() - started;
  });
  return 1e6 * Math.min(...times);
}

/** The rate counts the multiply-adds of a direct convolution, of which Winograd's does a quarter. */
export async function timeNetwork(): Promise<void> {
  const weights = weightsOf("guide");
  const printRow = table(`The guide on ${SIDE}² pixels, the best of ${REPEATS}`, [
    "layer",
    "ns a pixel",
    "billion multiply-adds a second",
  ]);
  const bare = await bareProducts();
  printRow(["the limit: bare products", "", ((4 * bare.count) / leastNanoseconds(bare.run)).toFixed(0)]);
  scoped(() => {
    for (const [level, name] of LAYERS.entries()) {
      const [side, [channels]] = [SIDE >> (level + 1), weights[`${name}.weight`].shape];
      const [from, out] = [0, 1].map(() => new FeatureMap(side, side, channels));
      const layer = convolutionLayer(weights, name);
      const time = leastNanoseconds(() => convolve(from, layer, out, { rectified: true }));
      printRow([
        `3×3, ${channels} channels`,
        (time / SIDE ** 2).toFixed(1),
        ((9 * (channels * side) ** 2) / time).toFixed(0),
      ]);
    }
    const [net, input, output] = [
      new UNet(weights, SIDE, SIDE, "full.net"),
      new Plane(SIDE, 16 * SIDE),
      new Plane(SIDE, 8 * SIDE),
    ];
    const time = leastNanoseconds(() => {
      net.encode(input, [1, 0, 0, 0, 0]);
      net.decode(output);
    });
    printRow(["a whole pass", (time / SIDE ** 2).toFixed(1), ""]);
  });
}
