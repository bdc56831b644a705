import type { RawImage, Region } from "../../../engine/image.js";
import { boundsOf, intersect, overlap } from "../../../engine/region.js";
import type { Display, Phase, PreviewSettings } from "../../album/live-restoration.js";
import type { Painter } from "../../files/files.js";
import { type PreviewRequest, previewOf } from "../../preview/preview.js";
import { byId, setTexts } from "../../viewer/dom.js";
import { type Sight, Viewer } from "../../viewer/viewer.js";
import { type Patch, Patchwork, paintPatches, release } from "./patchwork.js";
import { ResultPatches } from "./result-patches.js";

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
  /** Out of sight. `after` is the amount of the way from `before` to this. */
  readonly #whole = new Patchwork();
  readonly #after = new Patchwork();
  readonly #result = new ResultPatches();
  readonly #restoreQuickly: (request: PreviewRequest) => Promise<RawImage>;
  #exhibit: Exhibit | undefined;
  /** Tells a tile that was being painted when its result expired. */
  #expiries = 0;
  #zoom = 1;
  #amount = 1;
  #phase: Phase = "done";
  #preview: { settings?: PreviewSettings; isDue?: boolean; isRunning?: boolean } = {};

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
    this.expireTiles();
    this.#result.keepOnlyExact();
    release(this.#exhibit?.original ?? []);
    this.#exhibit = this.#preview.settings = undefined;
  }

  setState(phase: Phase, amount: number): void {
    const isRemixed = amount !== this.#amount;
    [this.#phase, this.#amount] = [phase, amount];
    if (isRemixed) this.#mix();
    else this.#label();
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
    const expiries = this.#expiries;
    const patches = await paintPatches(image, place, (this.#exhibit as Exhibit).paint);
    if (expiries !== this.#expiries) return release(patches);
    for (const patch of patches) {
      this.#result.addExact(patch);
      this.#whole.draw(patch);
    }
    this.#mix(place);
    performance.mark("tile shown");
  }

  expireTiles(): void {
    this.#expiries++;
    this.#result.expire();
  }

  dropExpiredTiles(): void {
    this.#result.keepOnlyExact();
    this.#redrawResult();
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
    if (!exhibit || !settings || this.#result.isExactIn(this.#inSight())) return;
    const { image, paint } = exhibit;
    if (image.width * image.height < LEAST_PREVIEWED_PIXELS) return;
    const { request, place } = previewOf({ image, ...settings }, this.#inSight(), this.#zoom);
    const patch = { place, bitmap: await paint(await this.#restoreQuickly(request)) };
    if (exhibit !== this.#exhibit || !this.#preview.settings) return release([patch]);
    this.#result.setPreview(patch);
    this.#redrawResult();
    performance.mark("preview shown");
  }

  #follow(sight: Sight): void {
    if (!this.#exhibit) return;
    this.#zoom = sight.zoom;
    this.#before.redraw(this.#exhibit.original, sight);
    this.#redrawResult(sight);
    void this.#runPreviews();
  }

  #redrawResult(sight?: Sight): void {
    if (!this.#exhibit) return;
    this.#whole.redraw(this.#result.over(this.#exhibit.original, this.#inSight()), sight);
    this.#mix();
  }

  #mix(place?: Region): void {
    this.#after.mix(this.#before, this.#whole, this.#amount, place);
    this.#label();
  }

  /** Every pixel of which any part is in the frame. */
  #inSight(): Region {
    const { left, top, width, height } = this.viewer.inSight().whole;
    const [x, y] = [left, top].map(Math.floor);
    return intersect(
      { left: x, top: y, width: Math.ceil(left + width) - x, height: Math.ceil(top + height) - y },
      boundsOf((this.#exhibit as Exhibit).image),
    );
  }

  /** Only the exact result is called "After". */
  #label(): void {
    const isExact = !this.#exhibit || this.#phase === "done" || this.#result.isExactIn(this.#inSight());
    const isBusy = !isExact && this.#phase !== "stopped";
    const meanwhile = this.#result.hasPreview ? "Preview" : "Working…";
    byId("stage").ariaBusy = String(isBusy);
    setTexts({ "after-tag": isExact ? "After" : isBusy ? meanwhile : "Unfinished" });
  }
}
