import type { Region } from "../../../engine/image.js";
import { intersect, overlap } from "../../../engine/region.js";
import { isCovered, type Patch, release } from "./patchwork.js";

/** What there is of a result: tiles of earlier choices, a preview over those, and the exact tiles on top. */
export class ResultPatches {
  #expired: Patch[] = [];
  /** At most one. */
  #preview: Patch[] = [];
  #exact: Patch[] = [];

  get hasPreview(): boolean {
    return this.#preview.length > 0;
  }

  isExactIn(region: Region): boolean {
    return isCovered(region, this.#exact);
  }

  /** From the bottom up, with as much of `original` as may show through in `sight`. */
  over(original: Patch[], sight: Region): Patch[] {
    const bare = [...original, ...this.#expired].filter(({ place }) => {
      const seen = intersect(place, sight);
      return !this.isExactIn(seen) && !isCovered(seen, this.#preview);
    });
    return [...bare, ...this.#preview, ...this.#exact];
  }

  addExact(patch: Patch): void {
    this.#exact.push(patch);
    this.#dropExpired((place) => overlap(place, patch.place) && this.isExactIn(place));
  }

  setPreview(patch: Patch): void {
    release(this.#preview);
    this.#preview = [patch];
    this.#dropExpired((place) => isCovered(place, [patch]));
  }

  expire(): void {
    this.#expired.push(...this.#preview.splice(0), ...this.#exact.splice(0));
  }

  keepOnlyExact(): void {
    release([...this.#expired.splice(0), ...this.#preview.splice(0)]);
  }

  #dropExpired(isHidden: (place: Region) => boolean): void {
    const hidden = this.#expired.filter(({ place }) => isHidden(place));
    this.#expired = this.#expired.filter((patch) => !hidden.includes(patch));
    release(hidden);
  }
}
