import type { Finding } from "../estimate/findings.js";
import type { Gaps } from "../gaps/gaps.js";
import type { RawImage } from "../image.js";
import type { Blur, BlurFamily } from "../psf/psf.js";
import type { Plan, PlanOptions } from "../routes/route.js";
import type { Recipe } from "../routes/solve-tile.js";

export interface Request {
  image: RawImage;
  blur: Blur | BlurFamily | "auto";
  options: PlanOptions & {
    /** The caller says that it is a star field. */
    hasStars?: boolean;
  };
}

export interface Preparation extends Finding {
  /** Null when there is nothing to undo. */
  plan: Plan<Recipe> | null;
  gaps?: Gaps;
  /** Those that the plan was made for. */
  options?: Request["options"];
}
