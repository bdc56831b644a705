import type { RawImage, Region } from "../../engine/image.js";
import { boundsOf, intersect, overlap } from "../../engine/region.js";
import type { Display, PreviewSettings } from "../album/live-restoration.js";
import type { Painter } from "../files/files.js";
import { type PreviewRequest, previewOf } from "../preview/preview.js";
import { byId } from "../viewer/dom.js";
import { type Sight, Viewer } from "../viewer/viewer.js";
import { isCovered, type Patch, Patchwork, paintPatches, release } from "./patchwork.js";

/** A picture as the table takes it. `paint` is for its results too. */
export interface Exhibit {
  image: RawImage;
  original: Patch[];
  paint: Painter;
}

/** "Fit" enlarges a small picture to at most this many CSS pixels for each of its own. */
const MOST_FITTED_SCALE = 2;
/** The exact result of a picture with fewer pixels comes about as soon as a preview would. */
const LEAST_PREVIEWED_PIXELS = 60_000;

/** The original beside as much of the restored picture as there is. */
export class LightTable implements Display {
  readonly viewer: Viewer;
  readonly #before = new Patchwork();
  readonly #after = new Patchwork();
  readonly #restoreQuickly: (request: PreviewRequest) => Promise<RawImage>;
  #exhibit: Exhibit | undefined;
  #zoom = 1;
  /** From the bottom up, they lie on the original. There is at most one `quick`. */
  #expired: Patch[] = [];
  #quick: Patch[] = [];
  #fresh: Patch[] = [];
  #preview: { settings?: PreviewSettings; isDue: boolean; isRunning: boolean } = {
    isDue: false,
    isRunning: false,
  };
  #state: "working" | "stopped" | "done" = "done";

  constructor(restoreQuickly: (request: PreviewRequest) => Promise<RawImage>) {
    this.#restoreQuickly = restoreQuickly;
    this.viewer = new Viewer({
      stage: byId("stage"),
      tools: byId("tools"),
      labels: { before: "Before", after: "After" },
      fit: (room) => Math.min(room, MOST_FITTED_SCALE * devicePixelRatio),
      onMove: (sight) => this.#follow(sight),
    });
  }

  /** Takes the place of the earlier picture. */
  show(exhibit: Exhibit): void {
    this.clear();
    this.#exhibit = exhibit;
    this.viewer.show(exhibit.image, { before: this.#before.canvas, after: this.#after.canvas });
    this.viewer.reset();
  }

  clear(): void {
    release([...(this.#exhibit?.original ?? []), ...this.#expired, ...this.#quick, ...this.#fresh]);
    [this.#expired, this.#quick, this.#fresh] = [[], [], []];
    this.#exhibit = this.#preview.settings = undefined;
  }

  setState(state: "working" | "stopped" | "done"): void {
    this.#state = state;
    this.#tellState();
  }

  /** First what can be seen, then what the slider hides, then the rest; each outward from the slider's middle. */
  pickTile(waiting: Region[]): number {
    const { whole, after } = this.viewer.inSight();
    const { width, height } = (this.#exhibit as Exhibit).image;
    const ranks = waiting.map((place) => {
      const misses = [after, whole].filter((region) => !overlap(place, region)).length;
      const across = place.left + place.width / 2 - after.left;
      const down = place.top + place.height / 2 - after.top - after.height / 2;
      return misses * (width + height) + Math.hypot(across, down);
    });
    return ranks.indexOf(Math.min(...ranks));
  }

  async showTile(image: RawImage, place: Region): Promise<void> {
    const fresh = this.#fresh;
    const patches = await paintPatches(image, place, (this.#exhibit as Exhibit).paint);
    if (fresh !== this.#fresh) return release(patches);
    fresh.push(...patches);
    const hidden = this.#expired.filter((old) => overlap(old.place, place) && isCovered(old.place, fresh));
    this.#expired = this.#expired.filter((old) => !hidden.includes(old));
    release(hidden);
    for (const patch of patches) this.#after.draw(patch);
    performance.mark("tile shown");
    this.#tellState();
  }

  expireTiles(): void {
    this.#expired.push(...this.#quick, ...this.#fresh);
    [this.#quick, this.#fresh] = [[], []];
  }

  dropExpiredTiles(): void {
    release([...this.#expired.splice(0), ...this.#quick.splice(0)]);
    this.#redrawAfter();
  }

  preview(settings: PreviewSettings | undefined): void {
    this.#preview.settings = settings;
    void this.#runPreviews();
  }

  /** One at a time, so that a drag is followed as fast as they come. */
  async #runPreviews(): Promise<void> {
    const preview = this.#preview;
    preview.isDue = true;
    if (preview.isRunning) return;
    preview.isRunning = true;
    while (preview.isDue) {
      preview.isDue = false;
      // The exact result meets the same fault, and reports it.
      await this.#showPreview().catch(() => {});
    }
    preview.isRunning = false;
  }

  async #showPreview(): Promise<void> {
    const [exhibit, { settings }] = [this.#exhibit, this.#preview];
    if (!exhibit || !settings || this.#isSightFresh()) return;
    const { image, paint } = exhibit;
    if (image.width * image.height < LEAST_PREVIEWED_PIXELS) return;
    const { request, place } = previewOf({ image, ...settings }, this.#inSight(), this.#zoom);
    const patch = { place, bitmap: await paint(await this.#restoreQuickly(request)) };
    if (exhibit !== this.#exhibit || !this.#preview.settings) return release([patch]);
    const covered = this.#expired.filter((old) => isCovered(old.place, [patch]));
    this.#expired = this.#expired.filter((old) => !covered.includes(old));
    release([...covered, ...this.#quick.splice(0, 1, patch)]);
    this.#redrawAfter();
    performance.mark("preview shown");
  }

  #follow(sight: Sight): void {
    if (!this.#exhibit) return;
    this.#zoom = sight.zoom;
    this.#before.redraw(this.#exhibit.original, sight);
    this.#redrawAfter(sight);
    void this.#runPreviews();
  }

  #redrawAfter(sight?: Sight): void {
    const bare = this.#exhibit?.original.filter(({ place }) => !isCovered(place, this.#fresh)) ?? [];
    this.#after.redraw([...bare, ...this.#expired, ...this.#quick, ...this.#fresh], sight);
    this.#tellState();
  }

  #inSight(): Region {
    const { left, top, width, height } = this.viewer.inSight().whole;
    const [x, y, across, down] = [left, top, width, height].map(Math.round);
    return intersect(
      { left: x, top: y, width: across, height: down },
      boundsOf((this.#exhibit as Exhibit).image),
    );
  }

  #isSightFresh(): boolean {
    return isCovered(this.#inSight(), this.#fresh);
  }

  /** Only the exact result is called "After". */
  #tellState(): void {
    const isExact = !this.#exhibit || this.#state === "done" || this.#isSightFresh();
    const isBusy = !isExact && this.#state === "working";
    const meanwhile = this.#quick.length > 0 ? "Preview" : "Working…";
    byId("stage").ariaBusy = String(isBusy);
    byId("after-tag").textContent = isExact ? "After" : isBusy ? meanwhile : "Unfinished";
  }
}
