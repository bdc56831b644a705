// Coarse grain and a paper's embossing look like a scene in any one place. But they lie over all of it, and are as strong
// in every plain part.
import { evenOffsets, quantile, sum } from "../../statistics.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { lowest } from "../../wasm/pointwise.js";
import { lumaOf } from "../luminance.js";
import { planeReader, type Source } from "../read-planes.js";

/** Blocks of this side are read, at most so many each way. */
const BLOCKS = { side: 16, across: 20 };
/** It is even if the blocks at these two shares, from the plainest up, differ by less than this `ratio`. */
const EVEN = { plainest: 0.05, plain: 0.3, ratio: 1.35 };
/** Of the differences between the blocks. What is stronger is the subject, as on a page of text. */
const MOST_CONTRAST_SHARE = 0.25;

/** The block's mean, and its root-mean-square distance from the best plane. */
function flatnessOf({ samples }: Plane): { mean: number; roughness: number } {
  const [{ side }, mean] = [BLOCKS, sum(samples) / samples.length];
  let [squares, across, down] = [0, 0, 0];
  for (let at = 0; at < samples.length; at++) {
    const rest = samples[at] - mean;
    squares += rest * rest;
    across += rest * ((at % side) - (side - 1) / 2);
    down += rest * (Math.floor(at / side) - (side - 1) / 2);
  }
  const sloping = (across ** 2 + down ** 2) / ((samples.length * (side * side - 1)) / 12);
  return { mean, roughness: Math.sqrt(Math.max(0, squares - sloping) / samples.length) };
}

/** Its root mean square in luma, or 0 if the picture has none. */
export function evenTextureOf(source: Source): number {
  const [read, { side }] = [planeReader(source, 1), BLOCKS];
  const [lefts, tops] = [source.image.width, source.image.height].map((length) =>
    evenOffsets(Math.min(BLOCKS.across, Math.floor(length / side)), length - side),
  );
  const blocks = tops.flatMap((top) =>
    lefts.flatMap((left) =>
      scoped(() => {
        const [{ values, weights, colours }, luma] = [
          read({ left, top, width: side, height: side }),
          new Plane(side, side),
        ];
        lumaOf(values, colours, luma);
        return lowest(weights) === 1 ? [flatnessOf(luma)] : [];
      }),
    ),
  );
  const [roughnesses, means] = [blocks.map(({ roughness }) => roughness), blocks.map(({ mean }) => mean)];
  const [plainest, plain] = [EVEN.plainest, EVEN.plain].map((share) => quantile(roughnesses, share));
  const contrast = (quantile(means, 0.9) - quantile(means, 0.1)) / 2;
  return plain < EVEN.ratio * plainest && plain < MOST_CONTRAST_SHARE * contrast ? plainest : 0;
}
