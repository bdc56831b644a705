import type { RawImage } from "../image.js";
import type { Settings } from "./restore-image.js";

/**
 * The settings, with one blur found for all the `sources` if `sameBlur` asks for that. `read` gives a source's pages,
 * or none if it cannot be read.
 */
export async function withSameBlur<Source>(
  settings: Settings,
  sources: Source[],
  read: (source: Source) => Promise<RawImage[]>,
): Promise<Settings> {
  const { sameBlur, blur, linear, signal } = settings;
  if (!sameBlur || typeof blur !== "string") return settings;
  const { findCommonBlur, middleOf, sampleOf } = await import("../estimate/common-blur.js");
  const middles: RawImage[] = [];
  for (const source of sampleOf(sources)) {
    if (signal?.aborted) return settings;
    middles.push(...sampleOf(await read(source)).map(middleOf));
  }
  if (middles.length === 0) return settings;
  const finding = findCommonBlur(sampleOf(middles), { family: blur === "auto" ? undefined : blur, linear });
  return {
    ...settings,
    sameBlur: false,
    steering: { ...settings.steering, found: { ...finding, plan: null } },
  };
}
