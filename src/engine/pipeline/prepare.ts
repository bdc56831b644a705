// All that comes before the first tile of a flat picture: its blur, and a plan.

import { subjectOf } from "../analysis/subject.js";
import type { Finding } from "../estimate/findings.js";
import { tapAt } from "../psf/taps.js";
import { planRestoration } from "../routes/picture/plan.js";
import type { Preparation, Request } from "./request.js";

/** Stars are looked for where the samples may well be proportional to light. */
export function maybeStars({ image, blur, options }: Request): boolean {
  if (options.hasStars) return true;
  const isDeep = options.source === "frame" || !(image.data instanceof Uint8Array);
  return (
    isDeep && options.prior !== "learned" && !options.linear && (blur === "auto" || typeof blur === "object")
  );
}

export async function prepare(request: Request): Promise<Preparation> {
  const { image, blur: wanted, options } = request;
  const sky = maybeStars(request) && (await import("./prepare-sky.js")).prepareSky(request);
  if (sky) return { ...sky, options };
  const subject = subjectOf(image);
  const finding: Finding =
    typeof wanted === "string"
      ? (await import("../estimate/find-blur.js")).findBlur(
          image,
          { family: wanted === "auto" ? undefined : wanted, linear: options.linear },
          subject,
        )
      : { blur: wanted, notices: [] };
  const { blur, notices } = finding;
  if (!blur) return { ...finding, plan: null };
  if ((blur.field?.psfs ?? [blur.psf]).every((psf) => tapAt(psf, 0, 0) === 1)) {
    return {
      ...finding,
      plan: null,
      notices: [...notices, "the PSF is a single pixel, so there is nothing to undo"],
    };
  }
  return { ...finding, plan: planRestoration(image, blur, options, subject), options };
}
