// Sharpens the PSF's detail by maximum likelihood, with the sharp picture integrated out.
import type { Psf } from "../../psf/psf.js";
import { scoped } from "../../wasm/memory.js";
import { fitTaps } from "./fit.js";
import { Posterior } from "./posterior.js";
import { cropped, pruned, supportAround } from "./taps.js";
import type { Level } from "./tile.js";

/** Updates of the posterior before its model is trusted. */
const WARM_UP = 3;
const STEP_ITERATIONS = 50;
const SCENE_REACH = 3;
/** Only taps next to one of this share of the peak are free. A wider support fills with a haze of the scene. */
const STRONG_TAP = 0.05;
const FAINT_TAP = 0.002;
const FAINT_ISLAND = 0.01;
const LEAST_SIGMA = 0.002;

export function refine(level: Level, start: Psf, steps: number): Psf {
  return scoped(() => {
    const posterior = new Posterior(level, LEAST_SIGMA);
    let psf = start;
    for (let update = 0; update < WARM_UP; update++) posterior.update(psf);
    for (let step = 0; step < steps; step++) {
      posterior.update(psf);
      const support = supportAround(psf, STRONG_TAP, 1, level.maxReach);
      const settings = { iterations: STEP_ITERATIONS, sceneReach: SCENE_REACH };
      const fitted = fitTaps(level.fft, posterior.model, psf, support, settings);
      psf = cropped(pruned(fitted, FAINT_TAP, FAINT_ISLAND), level.maxReach);
    }
    return psf;
  });
}
