import { boundsOf, intersect, overlap } from "../../engine/deblur/tiles/tiles.js";
import type { RawImage, Region, Size } from "../../engine/image.js";
import { byId } from "../viewer/dom.js";
import { Viewer } from "../viewer/viewer.js";
import type { Display } from "./live-restoration.js";
import { isCovered, type Patch, Patchwork } from "./patchwork.js";

/** Makes part of a picture ready for the screen. */
export type Painter = (image: RawImage, place: Region) => Promise<ImageBitmap>;

/** "Fit" enlarges a small picture to at most this many CSS pixels for each of its own. */
const MOST_FITTED_SCALE = 2;
/** The original is cut into squares of this side, which every graphics card can hold. */
const PATCH_SIDE = 2048;

/** The original beside as much of the restored picture as there is. */
export class LightTable implements Display {
  readonly viewer: Viewer;
  readonly #before = new Patchwork();
  readonly #after = new Patchwork();
  #bounds: Region = boundsOf({ width: 0, height: 0 });
  #paint: Painter | undefined;
  #original: Patch[] = [];
  #expired: Patch[] = [];
  #fresh: Patch[] = [];
  #isWorking = false;

  constructor() {
    this.viewer = new Viewer({
      stage: byId("stage"),
      tools: byId("tools"),
      labels: { before: "Before", after: "After" },
      fit: (room) => Math.min(room, MOST_FITTED_SCALE * devicePixelRatio),
      onMove: (sight) => {
        this.#before.redraw(this.#original, sight);
        this.#after.redraw(this.#afterPatches(), sight);
        this.#tellIfBusy();
      },
    });
  }

  /** Takes the place of the earlier picture. `paint` is for its tiles. */
  show(size: Size, original: Patch[], paint: Painter): void {
    release([...this.#original, ...this.#expired, ...this.#fresh]);
    [this.#original, this.#expired, this.#fresh] = [original, [], []];
    this.#bounds = boundsOf(size);
    this.#paint = paint;
    this.viewer.show(size, { before: this.#before.canvas, after: this.#after.canvas });
    this.viewer.reset();
  }

  setWorking(isWorking: boolean): void {
    this.#isWorking = isWorking;
    this.#tellIfBusy();
  }

  /** First what can be seen, then what the slider hides, then the rest; each outward from the slider's middle. */
  pickTile(waiting: Region[]): number {
    const { whole, after } = this.viewer.inSight();
    const farther = this.#bounds.width + this.#bounds.height;
    const ranks = waiting.map((place) => {
      const misses = [after, whole].filter((region) => !overlap(place, region)).length;
      const across = place.left + place.width / 2 - after.left;
      return (
        misses * farther + Math.hypot(across, place.top + place.height / 2 - after.top - after.height / 2)
      );
    });
    return ranks.indexOf(Math.min(...ranks));
  }

  async showTile(image: RawImage, place: Region): Promise<void> {
    const fresh = this.#fresh;
    const patch = { place, bitmap: await (this.#paint as Painter)(image, place) };
    if (fresh !== this.#fresh) return release([patch]);
    fresh.push(patch);
    const hidden = this.#expired.filter((old) => overlap(old.place, place) && isCovered(old.place, fresh));
    this.#expired = this.#expired.filter((old) => !hidden.includes(old));
    release(hidden);
    this.#after.draw(patch);
    performance.mark("tile shown");
    this.#tellIfBusy();
  }

  expireTiles(): void {
    this.#expired.push(...this.#fresh);
    this.#fresh = [];
  }

  dropExpiredTiles(): void {
    if (this.#expired.length === 0) return;
    release(this.#expired.splice(0));
    this.#after.redraw(this.#afterPatches());
  }

  #afterPatches(): Patch[] {
    const showing = this.#original.filter(({ place }) => !isCovered(place, this.#fresh));
    return [...showing, ...this.#expired, ...this.#fresh];
  }

  #tellIfBusy(): void {
    const { left, top, width, height } = this.viewer.inSight().whole;
    const [x, y, across, down] = [left, top, width, height].map(Math.round);
    const inSight = intersect({ left: x, top: y, width: across, height: down }, this.#bounds);
    byId("stage").ariaBusy = String(this.#isWorking && !isCovered(inSight, this.#fresh));
  }
}

export async function paintWhole(image: RawImage, paint: Painter): Promise<Patch[]> {
  const patches: Patch[] = [];
  for (let top = 0; top < image.height; top += PATCH_SIDE) {
    for (let left = 0; left < image.width; left += PATCH_SIDE) {
      const place = intersect({ left, top, width: PATCH_SIDE, height: PATCH_SIDE }, boundsOf(image));
      patches.push({ place, bitmap: await paint(image, place) });
    }
  }
  return patches;
}

function release(patches: Patch[]): void {
  for (const { bitmap } of patches) bitmap.close();
}
