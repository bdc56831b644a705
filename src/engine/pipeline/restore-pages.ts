import { RestoreError } from "../errors.js";
import { fullScale, type RawImage } from "../image.js";
import { runWithinBudget } from "./budget.js";
import { blurOfChannel, channelBlurs, checkChannelCount, restoreByColour } from "./channels.js";
import { inDepth } from "./depth.js";
import type { Progress, RestoredPage } from "./options.js";
import { type Origin, stacksOf } from "./origin.js";
import { restoreImage, type Settings } from "./restore-image.js";
import { withSameBlur } from "./same-blur.js";

export type { RestoredPage };

/** Each thread has a page waiting, so that it never idles between two. */
const PAGES_PER_THREAD = 2;

/** Restores a file's pages: as volumes if the PSF has depth, and otherwise each on its own. */
export async function restorePages(
  pages: RawImage[],
  wanted: Settings,
  origin: Origin = {},
): Promise<RestoredPage[]> {
  const settings = { ...wanted, keepsPeaks: true, isSeries: pages.length > 1 };
  for (const page of pages) checkSettingsFit(page, settings);
  const blurs = channelBlurs(settings);
  if (blurs) checkChannelCount(blurs.length, "files", pages, stacksOf(pages, origin));
  const restored = hasDepth(settings)
    ? await (await import("./restore-stacks.js")).restoreStacks(pages, stacksOf(pages, origin), settings)
    : await restoreEach(pages, settings, origin);
  return settings.dryRun ? restored : inDepth(restored, pages, settings.depth);
}

export function hasDepth(settings: Settings): boolean {
  const blur = blurOfChannel(settings, 0);
  return "optics" in (settings.instrument ?? {}) || (typeof blur === "object" && blur.volume !== undefined);
}

/** Several at a time, so that a stack of small pages uses every thread. */
async function restoreEach(pages: RawImage[], wanted: Settings, origin: Origin): Promise<RestoredPage[]> {
  const settings = await withSameBlur(wanted, [pages], async () => ({ pages, origin }));
  const stacks = channelBlurs(settings) && stacksOf(pages, origin);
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
    const own = { ...settings, oneOfMany, onProgress: onProgress && listenerFor(index) };
    const channel = stacks?.find((stack) => stack.pages.includes(index))?.channel;
    restored[index] = await (channel === undefined
      ? restoreImage(page, own, origin)
      : restoreByColour(page, (grey, colour) =>
          restoreImage(grey, { ...own, blur: blurOfChannel(settings, channel + colour) }, origin),
        ));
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
