import type { RawImage } from "../../engine/image.js";
import { BARE_HOST } from "../../engine/pipeline/host.js";
import { restoreImage } from "../../engine/pipeline/restore-image.js";
import type { PreviewRequest } from "./preview.js";

/** The whole of it runs on the one worker, so it never waits behind the exact result's tiles. */
async function preview({ image, blur, strength }: PreviewRequest): Promise<RawImage> {
  const settings = {
    blur,
    strength,
    quality: "fast",
    prior: "classic",
    host: BARE_HOST,
    threads: 1,
  } as const;
  return (await restoreImage(image, settings)).image;
}

export const PREVIEW_TASKS = { preview };

export type PreviewTasks = typeof PREVIEW_TASKS;
