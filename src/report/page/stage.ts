import type { Region, Size } from "../../engine/image.js";
import { byId, element } from "../../web/viewer/dom.js";
import { LAYERS, type Layer, Viewer } from "../../web/viewer/viewer.js";
import { AREA_NOUNS, type ReportEntry, type ReportKind } from "../entry.js";

const LABELS = {
  restore: { before: "Before", after: "After" },
  compare: { before: "Expected", after: "Actual" },
};

/** The selected entry's pictures, and their marked areas. */
export class Stage {
  readonly viewer: Viewer;
  readonly #noun: string;
  #areas: Region[] = [];
  /** The area that was stepped to, if any. */
  #current = -1;

  constructor(kind: ReportKind) {
    this.#noun = AREA_NOUNS[kind];
    // A small picture grows by a whole factor, so that its pixels stay square and even.
    const fit = (room: number) => Math.floor(room) || room;
    this.viewer = new Viewer({ stage: byId("stage"), tools: byId("tools"), labels: LABELS[kind], fit });
    byId("previous-area").onclick = () => this.stepArea(-1);
    byId("next-area").onclick = () => this.stepArea(1);
  }

  show({ pictures, areas = [] }: ReportEntry): void {
    const longest = (side: keyof Size) => Math.max(1, ...LAYERS.map((layer) => pictures[layer]?.[side] ?? 0));
    const size = { width: longest("width"), height: longest("height") };
    const fault = byId("fault");
    fault.hidden = true;
    const planes: Partial<Record<Layer, HTMLElement>> = {};
    for (const layer of LAYERS) {
      const picture = pictures[layer];
      if (!picture) continue;
      const image = element("img", { src: picture.url, alt: layer, draggable: false });
      image.onerror = () => image.isConnected && fault.removeAttribute("hidden");
      const outlines = areas.map((area) => placed(element("div", { className: "outline" }), area, size));
      planes[layer] = element(
        "div",
        { className: "plane" },
        placed(image, picture, size),
        element("span", {}, ...outlines),
      );
    }
    document.body.classList.toggle("no-picture", Object.keys(planes).length === 0);
    // A dry run's picture, or one that was left alone, is neither before nor after.
    document.body.classList.toggle("one-picture", Object.keys(planes).length === 1);
    const [first] = areas;
    this.viewer.show(
      size,
      planes,
      first && { x: first.left + first.width / 2, y: first.top + first.height / 2 },
    );
    this.#areas = areas;
    this.#markArea(-1);
  }

  /** Goes round the changed areas, forwards or backwards. */
  stepArea(step: 1 | -1): void {
    const { length } = this.#areas;
    if (length === 0) return;
    this.#markArea((Math.max(this.#current, step < 0 ? 0 : -1) + step + length) % length);
    this.viewer.lookAt(this.#areas[this.#current]);
  }

  #markArea(index: number): void {
    this.#current = index;
    for (const outlines of document.querySelectorAll(".plane > span"))
      for (const [at, outline] of [...outlines.children].entries())
        outline.classList.toggle("current", at === index);
    const { length } = this.#areas;
    byId("areas").hidden = length === 0;
    byId("area-count").textContent =
      index < 0 ? `${length} ${this.#noun}${length > 1 ? "s" : ""}` : `${index + 1} of ${length}`;
  }
}

function placed(target: HTMLElement, box: Size & Partial<Region>, whole: Size): HTMLElement {
  const [across, down] = [100 / whole.width, 100 / whole.height];
  target.style.cssText = `left: ${(box.left ?? 0) * across}%; top: ${(box.top ?? 0) * down}%;
    width: ${box.width * across}%; height: ${box.height * down}%`;
  return target;
}
