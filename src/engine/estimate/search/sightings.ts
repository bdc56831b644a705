// What the search draws in one tile of the frame, and how well that tile can see.
import { bohman } from "../../network/search/correlations.js";
import { logEnergyOf } from "../../network/search/kernel-step.js";
import type { Rounds } from "../../network/search/rounds.js";
import type { Lever } from "../../psf/poses.js";
import type { Psf } from "../../psf/psf.js";
import { scoped } from "../../wasm/memory.js";
import { affine, multiply } from "../../wasm/pointwise.js";

export interface Sighting {
  lever: Lever;
  psf: Psf;
  /** The autocorrelation of the tile's slopes, scaled by its say: a tile of upright lines cannot see a move along them. */
  auto: Float32Array;
}

export function sightingOf({ estimate: { psf, reading }, fits: [, sketch] }: Rounds, lever: Lever): Sighting {
  return scoped(() => {
    const auto = bohman(sketch.auto.width, 1);
    multiply(sketch.auto, auto, auto);
    affine(Math.exp(-reading.error - logEnergyOf(sketch)), auto, 0, auto);
    return { lever, psf, auto: auto.samples.slice() };
  });
}
