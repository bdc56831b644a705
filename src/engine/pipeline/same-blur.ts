import { subjectOf } from "../analysis/subject.js";
import { findDefects } from "../gaps/find-defects.js";
import { findPadding } from "../gaps/find-padding.js";
import { withGaps } from "../gaps/gaps.js";
import type { RawImage } from "../image.js";
import { isSelective } from "../parts/selection.js";
import { isMeasurement } from "../routes/picture/choose-model.js";
import { findSky } from "./find-sky.js";
import type { Origin } from "./origin.js";
import { requestFor, type Settings } from "./restore-image.js";

/**
 * The settings, with one blur found for all the `sources` if `sameBlur` asks for that. `read` gives a source's pages,
 * or none if it cannot be read.
 */
export async function withSameBlur<Source>(
  settings: Settings,
  sources: Source[],
  read: (source: Source) => Promise<{ pages: RawImage[]; origin?: Origin }>,
): Promise<Settings> {
  const { sameBlur, blur, instrument, linear, signal, regions, mask } = settings;
  if (!sameBlur || typeof blur !== "string" || (instrument && !("stars" in instrument))) return settings;
  const { findCommonBlur, middleOf, sampleOf } = await import("../estimate/common-blur.js");
  const { pixelsToSearch } = await import("../parts/pixels-to-search.js");
  const middles: RawImage[] = [];
  for (const source of sampleOf(sources)) {
    if (signal?.aborted) return settings;
    const { pages, origin = {} } = await read(source);
    const seen = sampleOf(pages).map((page) => {
      const isPhotograph = !isMeasurement(subjectOf(page), requestFor(page, settings, origin).options);
      return isPhotograph ? page : withGaps(page, findDefects([page], findPadding([page]))[0]);
    });
    const mayBeSky = seen[0] && middles.length === 0 && !isSelective(settings);
    const stars = mayBeSky && findSky(requestFor(seen[0], settings, origin))?.blur;
    if (stars) return { ...settings, sameBlur: false, blur: stars, instrument: { stars: true } };
    middles.push(
      ...seen.flatMap((page) => pixelsToSearch(page, { regions, mask }, blur !== "auto")).map(middleOf),
    );
  }
  if (middles.length === 0) return settings;
  const finding = findCommonBlur(sampleOf(middles), { family: blur === "auto" ? undefined : blur, linear });
  return { ...settings, sameBlur: false, common: finding.blur };
}
