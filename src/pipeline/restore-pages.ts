import { RestoreError } from "../errors.js";
import { fullScale, type RawImage } from "../image.js";
import type { Outcome } from "./options.js";
import { restoreImage, type Settings } from "./restore-image.js";

export type RestoredPage = Outcome & { image: RawImage };

/** Restores each page on its own, and spreads the progress over them. */
export async function restorePages(pages: RawImage[], settings: Settings): Promise<RestoredPage[]> {
  for (const page of pages) checkSettingsFit(page, settings);
  const { onProgress, signal } = settings;
  const restored: RestoredPage[] = [];
  for (const [index, page] of pages.entries()) {
    signal?.throwIfAborted();
    restored.push(
      await restoreImage(page, {
        ...settings,
        onProgress:
          onProgress &&
          (({ stage, fraction }) => onProgress({ stage, fraction: (index + fraction) / pages.length })),
      }),
    );
  }
  return restored;
}

export function checkSettingsFit({ data, width, height }: RawImage, { crop, noise }: Settings): void {
  if (crop && (crop.left + crop.width > width || crop.top + crop.height > height)) {
    throw new RestoreError(
      "INVALID_OPTION",
      `the crop ${crop.left},${crop.top},${crop.width},${crop.height} reaches outside the picture's ${width}×${height} pixels`,
    );
  }
  if (typeof noise === "number" && noise >= 1 && !(data instanceof Float32Array)) {
    const fraction = Number((noise / fullScale(data)).toPrecision(2));
    throw new RestoreError(
      "INVALID_OPTION",
      `noise is a fraction of full scale, so it must be under 1: for ${noise} of ${fullScale(data)} levels, give ${fraction}`,
    );
  }
}
