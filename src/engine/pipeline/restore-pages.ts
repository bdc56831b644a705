import { RestoreError } from "../errors.js";
import { fullScale, type RawImage } from "../image.js";
import { runWithinBudget } from "./budget.js";
import type { Outcome, Progress } from "./options.js";
import { restoreImage, type Settings } from "./restore-image.js";
import { withSameBlur } from "./same-blur.js";

export type RestoredPage = Outcome & { image: RawImage };

/** Each thread has a page waiting, so that it never idles between two. */
const PAGES_PER_THREAD = 2;

/** Restores each page on its own, several at a time so that a stack of small pages uses every thread. */
export async function restorePages(pages: RawImage[], wanted: Settings): Promise<RestoredPage[]> {
  for (const page of pages) checkSettingsFit(page, wanted);
  const settings = await withSameBlur(wanted, [pages], async (all) => all);
  // A stack is a measurement.
  const prior = pages.length > 1 && settings.prior !== "learned" ? "classic" : settings.prior;
  const { onProgress, threads } = settings;
  const fractions = new Float64Array(pages.length);
  const listenerFor = (index: number) => (progress: Progress) => {
    fractions[index] = progress.fraction;
    onProgress?.({ ...progress, fraction: fractions.reduce((sum, part) => sum + part) / pages.length });
  };
  const restored: RestoredPage[] = [];
  const oneOfMany = settings.oneOfMany || pages.length > 1;
  const budget = { maxCount: PAGES_PER_THREAD * threads };
  await runWithinBudget(pages.entries(), budget, async ([index, page]) => {
    restored[index] = await restoreImage(page, {
      ...settings,
      prior,
      oneOfMany,
      onProgress: onProgress && listenerFor(index),
    });
  });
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
