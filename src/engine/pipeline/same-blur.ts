import type { RawImage } from "../image.js";
import { maybeStars } from "./prepare.js";
import { requestFor, type Settings } from "./restore-image.js";

/**
 * The settings, with one blur found for all the `sources` if `sameBlur` asks for that. `read` gives a source's pages,
 * or none if it cannot be read.
 */
export async function withSameBlur<Source>(
  settings: Settings,
  sources: Source[],
  read: (source: Source) => Promise<RawImage[]>,
): Promise<Settings> {
  const { sameBlur, blur, instrument, linear, signal } = settings;
  if (!sameBlur || typeof blur !== "string" || (instrument && !("stars" in instrument))) return settings;
  const { findCommonBlur, middleOf, sampleOf } = await import("../estimate/common-blur.js");
  const middles: RawImage[] = [];
  for (const source of sampleOf(sources)) {
    if (signal?.aborted) return settings;
    const pages = await read(source);
    const first = pages[0] && middles.length === 0 && requestFor(pages[0], settings, {});
    const stars = first && maybeStars(first) && (await import("./prepare-sky.js")).blurOfStars(first);
    if (stars) return { ...settings, sameBlur: false, blur: stars, instrument: { stars: true } };
    middles.push(...sampleOf(pages).map(middleOf));
  }
  if (middles.length === 0) return settings;
  const finding = findCommonBlur(sampleOf(middles), { family: blur === "auto" ? undefined : blur, linear });
  return {
    ...settings,
    sameBlur: false,
    steering: { ...settings.steering, found: finding },
  };
}
