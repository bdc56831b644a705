// Also part of the browser's library, so it imports only the engine.

import type { RawImage } from "../engine/image.js";
import { checkOptions } from "../engine/pipeline/check-options.js";
import type { Host } from "../engine/pipeline/host.js";
import type { Origin } from "../engine/pipeline/origin.js";
import { restorePages } from "../engine/pipeline/restore-pages.js";
import type { BlurEstimate, EstimateOptions } from "./types.js";

/** A dry run of one page, so that it finds the very blur that a restoration would undo. */
export async function blurOfPage(
  page: RawImage,
  { family, linear, signal }: EstimateOptions,
  host: Host,
  origin?: Origin,
): Promise<BlurEstimate> {
  const { settings } = await checkOptions({ linear, signal }, host);
  const [{ blur, blurSize, confidence, regions, notices }] = await restorePages(
    [page],
    { ...settings, blur: family ?? "auto", dryRun: true },
    origin,
  );
  return { blur, blurSize, confidence, regions, notices };
}
