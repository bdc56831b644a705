import type { RawImage, Region, Size } from "../../../engine/image.js";
import { boundsOf, intersect, overlap } from "../../../engine/region.js";
import type { Painter } from "../../files/files.js";
import { element } from "../../viewer/dom.js";
import type { Sight } from "../../viewer/viewer.js";

export interface Patch {
  place: Region;
  bitmap: ImageBitmap;
}

/** From this zoom on, someone who has zoomed in is looking at pixels, and gets them square. */
const LEAST_SQUARE_ZOOM = 2;
/** Patches are cut to this side, which every graphics card can hold. */
const PATCH_SIDE = 2048;

export async function paintPatches(image: RawImage, region: Region, paint: Painter): Promise<Patch[]> {
  const patches: Patch[] = [];
  for (let top = region.top; top < region.top + region.height; top += PATCH_SIDE) {
    for (let left = region.left; left < region.left + region.width; left += PATCH_SIDE) {
      const place = intersect({ left, top, width: PATCH_SIDE, height: PATCH_SIDE }, region);
      patches.push({ place, bitmap: await paint(image, place) });
    }
  }
  return patches;
}

export function release(patches: Patch[]): void {
  for (const { bitmap } of patches) bitmap.close();
}

function overlapOf(a: Region, b: Region): number {
  const { width, height } = intersect(a, b);
  return width * height;
}

/** The patches must not overlap each other. */
export function isCovered(region: Region, patches: Patch[]): boolean {
  const covered = patches.reduce((sum, { place }) => sum + overlapOf(place, region), 0);
  return covered >= region.width * region.height;
}

/** Where a place of the picture lies on the canvas. Whole pixels leave no seam between neighbours. */
function inFrame(place: Region, { origin, zoom }: Sight): Region {
  const [left, right] = [place.left, place.left + place.width].map((x) => origin.x + Math.round(x * zoom));
  const [top, bottom] = [place.top, place.top + place.height].map((y) => origin.y + Math.round(y * zoom));
  return { left, top, width: right - left, height: bottom - top };
}

const sidesOf = ({ left, top, width, height }: Region) => [left, top, width, height] as const;

/** A canvas of the viewer's size, so that no picture is too large for it. */
export class Patchwork {
  readonly canvas = element("canvas");
  readonly #context = this.canvas.getContext("2d", { colorSpace: "display-p3" }) as CanvasRenderingContext2D;
  #sight: Sight | undefined;

  /** Later patches cover earlier ones. */
  redraw(patches: Patch[], sight = this.#sight): void {
    if (!sight) return;
    this.#sight = sight;
    const { frame, zoom, isFitted } = sight;
    this.#resize(frame);
    this.#context.clearRect(0, 0, frame.width, frame.height);
    this.#context.imageSmoothingEnabled = isFitted || zoom < LEAST_SQUARE_ZOOM;
    this.#context.imageSmoothingQuality = "high";
    for (const patch of patches) this.draw(patch);
  }

  draw({ place, bitmap }: Patch): void {
    if (!this.#sight) return;
    const box = inFrame(place, this.#sight);
    if (!overlap(box, boundsOf(this.canvas))) return;
    this.#context.clearRect(...sidesOf(box));
    this.#context.drawImage(bitmap, ...sidesOf(box));
  }

  /** Becomes `share` of the way from one to the other: at this place of the picture, or everywhere. */
  mix(from: Patchwork, to: Patchwork, share: number, place?: Region): void {
    const [context, frame] = [this.#context, boundsOf(to.canvas)];
    const box = place && to.#sight ? intersect(inFrame(place, to.#sight), frame) : frame;
    if (!overlap(box, frame)) return;
    const sides = sidesOf(box);
    this.#resize(frame);
    context.clearRect(...sides);
    // Added, not laid over each other, so that a half-transparent picture stays so.
    context.globalCompositeOperation = "lighter";
    context.globalAlpha = 1 - share;
    if (share < 1) context.drawImage(from.canvas, ...sides, ...sides);
    context.globalAlpha = share;
    context.drawImage(to.canvas, ...sides, ...sides);
  }

  #resize({ width, height }: Size): void {
    const { canvas } = this;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  }
}
