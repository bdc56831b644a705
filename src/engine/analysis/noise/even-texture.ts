// Coarse grain and a paper's embossing look like a scene in any one place. But they lie over all of it, and are as strong
// in every plain part.
import { evenOffsets, quantile } from "../../statistics.js";
import { blockMean, blockRoughness } from "../../wasm/blocks.js";
import { scoped } from "../../wasm/memory.js";
import { observeLuma } from "../luminance.js";
import type { Source } from "../read-planes.js";

/** Blocks of this side are read, at most so many each way. */
const BLOCKS = { side: 16, across: 20 };
/** It is even if the blocks at these two shares, from the plainest up, differ by less than this `ratio`. */
const EVEN = { plainest: 0.05, plain: 0.3, ratio: 1.35 };
/** Of the differences between the blocks. What is stronger is the subject, as on a page of text. */
const MOST_CONTRAST_SHARE = 0.25;

/** Its root mean square in luma, or 0 if the picture has none. */
export function evenTextureOf(source: Source): number {
  const [{ width, height }, { side }] = [source.image, BLOCKS];
  const [lefts, tops] = [width, height].map((length) =>
    evenOffsets(Math.min(BLOCKS.across, Math.floor(length / side)), length - side),
  );
  if (Math.min(width, height) < side) return 0;
  const blocks = tops.flatMap((top) =>
    scoped(() => {
      const { luma, clipped } = observeLuma(source, { left: 0, top, width, height: side });
      return lefts
        .filter((left) => blockMean(clipped, left) === 0)
        .map((left) => ({ mean: blockMean(luma, left), roughness: blockRoughness(luma, left) }))
        .filter(({ mean }) => !Number.isNaN(mean));
    }),
  );
  const [roughnesses, means] = [blocks.map(({ roughness }) => roughness), blocks.map(({ mean }) => mean)];
  const [plainest, plain] = [EVEN.plainest, EVEN.plain].map((share) => quantile(roughnesses, share));
  const contrast = (quantile(means, 0.9) - quantile(means, 0.1)) / 2;
  return plain < EVEN.ratio * plainest && plain < MOST_CONTRAST_SHARE * contrast ? plainest : 0;
}
