// Groups of like blocks have low rank: Gu, Zhang, Zuo and Feng, "Weighted nuclear norm minimization with
// application to image denoising", CVPR, 2014.

import { Groups } from "../../wasm/groups.js";
import type { Plane } from "../../wasm/memory.js";
import type { Windows } from "../../wasm/windows.js";
import { GROUP_PERIOD, type Layer } from "./layer.js";
import type { Prior } from "./prior.js";
import { wienerPrior } from "./wiener.js";

const NON_LOCAL = {
  /** As for the Wiener prior, with which it shares the work. */
  gain: 1,
  floor: 0.02,
  localShare: 0.5,
  /** A direction is held back when its energy in the pilot is under this many floor². */
  energy: 29,
  reach: 10,
};

/** Half the Wiener prior, and a quadratic that holds groups of like blocks to the few shapes that they have in the pilot. */
export function nonLocalPrior(windows: Windows, pilot: Plane, layer: Layer): Prior {
  if (layer.luma) return wienerPrior(windows, pilot, layer);
  const local = wienerPrior(windows, pilot, layer, NON_LOCAL.localShare);
  const floor = (layer.contrast * NON_LOCAL.floor) ** 2;
  const groups = new Groups(pilot.width, pilot.height, GROUP_PERIOD);
  groups.match(pilot, NON_LOCAL.reach, 0);
  groups.fit(pilot, NON_LOCAL.energy * floor, layer.precisions);
  const weight = (NON_LOCAL.gain * layer.sigma ** 2) / (floor * groups.meanCover);
  return {
    // Each filter lies between 0 and I.
    curvature: local.curvature + weight * groups.mostCover,
    evaluate: (plane, gradient) => local.evaluate(plane, gradient) + groups.penalty(plane, weight, gradient),
  };
}
