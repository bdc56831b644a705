import type { RawImage } from "../image.js";
import type { Blur, BlurFamily, Psf } from "../psf/psf.js";
import { scoped } from "../wasm/memory.js";
import { type Luminance, luminanceOf } from "./luminance.js";
import { fitPsf } from "./spectral/families.js";
import { bestGaussian, bestShape, gaussianBlur, type ShapeFamily, shapeBlur } from "./spectral/parametric.js";
import { patchesAround } from "./spectral/patches.js";
import { type View, viewOf, viewsOf } from "./spectral/view.js";
import { type Steepness, steepnessOf } from "./steepness.js";
import { SMALLEST_SIDE, surveyOf } from "./survey.js";

export interface Finding {
  /** Null when the picture should be left alone. */
  blur: Blur | null;
  notices: string[];
}

const SHARP = 0.62;
const SOFT = 0.45;

const leftAlone = (why: string): Finding => ({ blur: null, notices: [why] });
const LOOKS_SHARP =
  "looks sharp, so it is left as it is; to restore it anyway, try --psf gaussian or --psf shake";

function holdsAtSteepestEdges(luminance: Luminance, steepness: Steepness, psf: Psf): boolean {
  const { whittle, elliptical } = viewOf(luminance, patchesAround(luminance, steepness.witnesses), 1);
  const cost = fitPsf(whittle, psf).cost;
  return cost < elliptical.cost;
}

function withinFamily(views: Iterable<View>, family: BlurFamily): Finding {
  const gaussian = bestGaussian(views);
  if (family === "gaussian" || family === "shake") return { blur: gaussianBlur(gaussian), notices: [] };
  const shape = bestShape(views, [family]);
  if (shape) return { blur: shapeBlur(shape), notices: [] };
  return leftAlone(`shows no sign of ${family} blur, so it is left as it is; try --psf gaussian`);
}

function anyBlur(luminance: Luminance, steepness: Steepness, views: Iterable<View>): Finding {
  const soft = steepness.share < SOFT;
  const shape = bestShape(views, ["disk", "motion"] satisfies ShapeFamily[]);
  if (shape) {
    const blur = shapeBlur(shape);
    if (soft || holdsAtSteepestEdges(luminance, steepness, blur.psf)) return { blur, notices: [] };
  }
  const gaussian = bestGaussian(views);
  if (!soft || gaussian.major < 0.4 + 1.9 / Math.sqrt(gaussian.view.patches)) return leftAlone(LOOKS_SHARP);
  return { blur: gaussianBlur(gaussian), notices: [] };
}

/** Finds the blur from the picture alone; within `family` if one is given. */
export function findBlur(image: RawImage, options: { family?: BlurFamily; linear?: boolean } = {}): Finding {
  if (Math.min(image.width, image.height) < SMALLEST_SIDE) {
    return leftAlone(
      "too small to find a blur in, so it is left as it is; give one, such as --psf gaussian:1.5",
    );
  }
  const luminance = luminanceOf(image, options.linear);
  const survey = surveyOf(luminance);
  const steepness = steepnessOf(survey);
  if (!options.family && steepness.share >= SHARP) return leftAlone(LOOKS_SHARP);
  return scoped(() => {
    const views = viewsOf(luminance, survey);
    const [finest] = views;
    if (!finest) {
      return leftAlone(
        "has no detail to find a blur in, so it is left as it is; give one, such as --psf gaussian:1.5",
      );
    }
    return options.family ? withinFamily(views, options.family) : anyBlur(luminance, steepness, views);
  });
}
