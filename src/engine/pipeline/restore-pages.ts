import { RestoreError } from "../../checks/errors.js";
import { cropImage, fullScale, type RawImage } from "../image.js";
import { mixed } from "../parts/amount.js";
import { checkSelectionFits, isSelective } from "../parts/selection.js";
import { runWithinBudget } from "./budget.js";
import { blurOfChannel, channelBlurs, checkChannelCount, restoreChannels } from "./channels.js";
import { inDepth } from "./depth.js";
import type { Progress, RestoredPage } from "./options.js";
import { type Origin, stacksOf } from "./origin.js";
import { restoreImage, type Settings } from "./restore-image.js";
import { withSameBlur } from "./same-blur.js";

export type { RestoredPage };

/** Each thread has a page waiting, so that it never idles between two. */
const PAGES_PER_THREAD = 2;
const NO_PARTS =
  "a volume or a star field has one blur throughout, so it takes no region or mask; a crop restores a part of it";

/** Restores a file's pages: as volumes if the PSF has depth, and otherwise each on its own. */
export async function restorePages(
  pages: RawImage[],
  wanted: Settings,
  origin: Origin = {},
): Promise<RestoredPage[]> {
  const settings = {
    ...wanted,
    keepsPeaks: true,
    isSeries: pages.length > 1,
    dryRun: wanted.dryRun || wanted.amount === 0,
  };
  for (const page of pages) checkSettingsFit(page, settings);
  const blurs = channelBlurs(settings);
  if (blurs) checkChannelCount(blurs.length, "files", pages, stacksOf(pages, origin));
  if (isSelective(settings) && (hasDepth(settings) || "stars" in (settings.instrument ?? {})))
    throw new RestoreError("INVALID_OPTION", NO_PARTS);
  const restored = hasDepth(settings)
    ? await (await import("./restore-stacks.js")).restoreStacks(pages, stacksOf(pages, origin), settings)
    : await restoreEach(pages, settings, origin);
  const wantedPages = restored.map((page, i) => inAmount(page, pages[i], settings));
  return wanted.dryRun ? wantedPages : inDepth(wantedPages, pages, settings.depth);
}

function inAmount(page: RestoredPage, input: RawImage, { amount = 1, crop, dryRun }: Settings): RestoredPage {
  if (page.status === "unchanged" || amount === 1) return page;
  if (amount === 0) {
    const notices = [...page.notices, "the amount is 0, so it is left alone"];
    return { ...page, status: "unchanged", noise: null, linear: null, prior: null, notices };
  }
  return dryRun ? page : { ...page, image: mixed(crop ? cropImage(input, crop) : input, page.image, amount) };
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
      : restoreChannels(page, channel, own, origin));
  });
  return restored;
}

export function checkSettingsFit({ data, width, height }: RawImage, settings: Settings): void {
  const { crop, noise } = settings;
  checkSelectionFits({ width, height }, settings);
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
