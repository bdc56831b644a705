import type { RawImage } from "../image.js";
import type { BlurFamily } from "../psf/psf.js";
import { scoped } from "../wasm/memory.js";
import { chooseBlur, type Observations, SHARP_STEEPNESS } from "./choose-blur.js";
import { type Finding, found, looksSharp, noDetail, noneOf, tooSmall, weakEvidence } from "./findings.js";
import { luminanceOf } from "./luminance.js";
import { shakeBlur } from "./shake-blur.js";
import { bestGaussian, bestShape, gaussianBlur, shapeBlur, shapeLike } from "./spectral/parametric.js";
import { viewsOf } from "./spectral/view.js";
import { hasPixelDetail, steepnessOf } from "./steepness.js";
import { SMALLEST_SIDE, surveyOf } from "./survey.js";

/** The caller has said what the blur is, so its best member is returned even on weak evidence. */
function fitFamily({ luminance, views }: Observations, family: BlurFamily): Finding {
  if (family === "gaussian") return found(gaussianBlur(bestGaussian(views)));
  if (family === "shake") {
    const shake = shakeBlur(luminance, [...views]);
    if (!shake) return noneOf(family);
    return found(shake);
  }
  const shape = bestShape(views, [family]);
  return shape ? found(shapeBlur(shape)) : found(shapeBlur(shapeLike(views, family)), weakEvidence(family));
}

/** Finds the blur from the picture alone; within `family` if one is given. */
export function findBlur(image: RawImage, options: { family?: BlurFamily; linear?: boolean } = {}): Finding {
  if (Math.min(image.width, image.height) < SMALLEST_SIDE) return tooSmall();
  const luminance = luminanceOf(image, options.linear);
  const survey = surveyOf(luminance);
  const steepness = steepnessOf(survey);
  if (!options.family && (steepness.share >= SHARP_STEEPNESS || hasPixelDetail(survey))) return looksSharp();
  return scoped(() => {
    const views = viewsOf(luminance, survey);
    const [finest] = views;
    if (!finest) return noDetail();
    const observations = { luminance, survey, steepness, views };
    return options.family ? fitFamily(observations, options.family) : chooseBlur(observations);
  });
}
