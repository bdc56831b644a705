// Sharpens the PSF's detail by maximum likelihood, with the sharp picture integrated out.
import type { Psf } from "../../../psf/psf.js";
import { cropped, pruned, supportAround, withoutSkirts } from "../../../psf/taps.js";
import { scoped } from "../../../wasm/memory.js";
import { offAxisWeights } from "./filters.js";
import { fitTaps } from "./fit.js";
import { Posterior } from "./posterior.js";
import type { Level } from "./tile.js";

/** Updates of the posterior before its model is trusted. */
const WARM_UP = 3;
const STEPS = 10;
const STEP_ITERATIONS = 50;
const STEP_SIGNIFICANCE = 0.7;
/** A soft scene and a wide PSF look alike, so the step leaves the PSF's width to the sketch and the pruning. */
const SCENE_REACH = 6;
/** Only taps this near the start's are free. A wider support fills with a haze of the scene. */
const MARGIN = 1;
/** A tap under this share of one within reach is the path's skirt, which is mostly the scene's softness. */
const SKIRT = 0.08;
const SKIRT_REACH = 2;
const FAINT_TAP = 0.001;
const FAINT_ISLAND = 0.003;
/** About half an 8-bit level. JPEG empties the highest frequencies, which would otherwise read as no noise. */
const LEAST_SIGMA = 0.002;

export function refine(level: Level, start: Psf): Psf {
  const { fft, maxReach } = level;
  const settings = { iterations: STEP_ITERATIONS, sceneReach: SCENE_REACH, significance: STEP_SIGNIFICANCE };
  const support = supportAround(start, MARGIN, maxReach);
  return scoped(() => {
    const posterior = new Posterior(level, LEAST_SIGMA);
    const { model } = posterior;
    const offAxis = offAxisWeights(fft);
    let psf = start;
    for (let update = 0; update < WARM_UP; update++) posterior.update(psf);
    for (let step = 0; step < STEPS; step++) {
      posterior.update(psf);
      for (const sum of [model.curvature, model.slope]) fft.multiply(sum, offAxis, sum);
      const fitted = fitTaps(fft, model, psf, support, settings);
      psf = cropped(pruned(withoutSkirts(fitted, SKIRT, SKIRT_REACH), FAINT_TAP, FAINT_ISLAND), maxReach);
    }
    return psf;
  });
}
