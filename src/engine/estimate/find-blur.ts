import type { RawImage } from "../image.js";
import type { BlurFamily } from "../psf/psf.js";
import { scoped } from "../wasm/memory.js";
import { chooseBlur } from "./choose-blur.js";
import { ShakeSearch } from "./choose-shake.js";
import { type Finding, found, looksSharp, noDetail, noneOf, tooSmall, weakEvidence } from "./findings.js";
import { luminanceOf } from "./luminance.js";
import { type Observations, observe } from "./observations.js";
import { bestGaussian, bestShape, gaussianBlur, shapeBlur, shapeLike } from "./spectral/parametric.js";
import { hasPixelDetail, STEEPNESS } from "./steepness.js";
import { SMALLEST_SIDE } from "./survey.js";

/** The caller has said what the blur is, so its best member is returned even on weak evidence. */
function fitFamily(observations: Observations, family: BlurFamily): Finding {
  const { views } = observations;
  if (family === "gaussian") return found(gaussianBlur(bestGaussian(views)));
  if (family === "shake") {
    const shake = new ShakeSearch(observations).run();
    if (!shake) return noneOf(family);
    return shake.isConvincing ? found(shake.blur) : found(shake.blur, weakEvidence(family));
  }
  const shape = bestShape(views, [family]);
  return shape ? found(shapeBlur(shape)) : found(shapeBlur(shapeLike(views, family)), weakEvidence(family));
}

/** Finds the blur from the picture alone; within `family` if one is given. */
export function findBlur(image: RawImage, options: { family?: BlurFamily; linear?: boolean } = {}): Finding {
  if (Math.min(image.width, image.height) < SMALLEST_SIDE) return tooSmall();
  return scoped(() => {
    const observations = observe(luminanceOf(image, options.linear));
    const { survey, steepness, views } = observations;
    if (!options.family && (steepness.share >= STEEPNESS.sharp || hasPixelDetail(survey)))
      return looksSharp();
    const [finest] = views;
    if (!finest) return noDetail();
    return options.family ? fitFamily(observations, options.family) : chooseBlur(observations);
  });
}
