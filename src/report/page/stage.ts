import type { Region, Size } from "../../engine/image.js";
import { byId, element } from "../../web/viewer/dom.js";
import { LAYERS, type Layer, Viewer } from "../../web/viewer/viewer.js";
import type { ReportEntry, ReportKind } from "../entry.js";

const LABELS = {
  restore: { before: "Before", after: "After" },
  compare: { before: "Expected", after: "Actual" },
};

export function reportViewer(kind: ReportKind): Viewer {
  // A small picture grows by a whole factor, so that its pixels stay square and even.
  const fit = (room: number) => Math.floor(room) || room;
  return new Viewer({ stage: byId("stage"), tools: byId("tools"), labels: LABELS[kind], fit });
}

export function showPictures(viewer: Viewer, { pictures, focus, outline }: ReportEntry): void {
  const longest = (side: keyof Size) => Math.max(1, ...LAYERS.map((layer) => pictures[layer]?.[side] ?? 0));
  const size = { width: longest("width"), height: longest("height") };
  const place = (target: HTMLElement, box: Size & Partial<Region>) => {
    const [across, down] = [100 / size.width, 100 / size.height];
    target.style.cssText = `left: ${(box.left ?? 0) * across}%; top: ${(box.top ?? 0) * down}%;
      width: ${box.width * across}%; height: ${box.height * down}%`;
    return target;
  };
  const fault = byId("fault");
  fault.hidden = true;
  const planes: Partial<Record<Layer, HTMLElement>> = {};
  for (const layer of LAYERS) {
    const picture = pictures[layer];
    if (!picture) continue;
    const image = element("img", { src: picture.url, alt: layer, draggable: false });
    image.onerror = () => image.isConnected && fault.removeAttribute("hidden");
    planes[layer] = element("div", { className: "plane" }, place(image, picture));
  }
  if (outline) planes.diff?.append(place(element("div", { id: "outline" }), outline));
  document.body.classList.toggle("no-picture", Object.keys(planes).length === 0);
  viewer.show(size, planes, focus);
}
