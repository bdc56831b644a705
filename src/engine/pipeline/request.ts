import type { Crew } from "../crew.js";
import type { Finding } from "../estimate/findings.js";
import type { Gaps } from "../gaps/gaps.js";
import type { RawImage, Region } from "../image.js";
import type { Selection } from "../parts/selection.js";
import type { Blur, BlurFamily } from "../psf/psf.js";
import type { Plan, PlanOptions } from "../routes/route.js";
import type { Recipe } from "../routes/solve-tile.js";

export interface Request {
  image: RawImage;
  blur: Blur | BlurFamily | "auto";
  selection?: Selection;
  /** The blur that was found for many pictures together, or null if none was. */
  common?: Blur | null;
  /** Told the share of the search that is done. It cannot be sent to a worker. */
  onProgress?: (share: number) => void;
  /** Nor can this. */
  crew?: Crew;
  options: PlanOptions & {
    /** The caller says that it is a star field. */
    hasStars?: boolean;
  };
}

export interface Preparation extends Finding {
  /** Null when there is nothing to undo. */
  plan: Plan<Recipe> | null;
  gaps?: Gaps;
  regions?: Region[];
  /** Those that the plan was made for. */
  options?: Request["options"];
}
