import type { Region, Size } from "../../../engine/image.js";
import { areSame } from "../../album/choices.js";
import { isStroke, type Mark, type Stroke } from "../../album/marks.js";
import { byId, element } from "../../viewer/dom.js";

const SVG = "http://www.w3.org/2000/svg";

/** Shows the marks and the suggested parts over the picture. */
export class MarkLayer {
  /** Lies exactly on the picture. */
  readonly plane = element("div", { className: "plane" });
  readonly #paint = document.createElementNS(SVG, "svg");
  readonly #boxes = element("div");
  readonly #suggestions = element("div", { id: "suggestions" });
  readonly #onTake: (suggestion: Region) => void;
  #shown: { size?: Size; marks?: Mark[]; suggestions?: Region[] } = {};

  /** The viewer must have been made. */
  constructor(onTake: (suggestion: Region) => void) {
    this.#onTake = onTake;
    this.plane.append(this.#paint, this.#boxes, this.#suggestions);
    const layer = element("div", { id: "marks" }, this.plane);
    // What is pressed here is no drag of the divider, and no zoom.
    layer.onpointerdown = layer.ondblclick = (event) => event.stopPropagation();
    byId("frame").append(layer);
  }

  show({ width, height }: Size, marks: Mark[], suggestions: Region[]): void {
    const [former, size] = [this.#shown, { width, height }];
    this.#shown = { size, marks, suggestions };
    // A button that is replaced under a finger loses its tap.
    if (areSame(former, this.#shown)) return;
    this.#paint.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.#paint.replaceChildren(...marks.filter(isStroke).map(lineOf));
    this.#boxes.replaceChildren(...marks.flatMap((mark) => (isStroke(mark) ? [] : outlineOf(mark, size))));
    this.#suggestions.replaceChildren(
      ...suggestions.flatMap((region) => {
        const onclick = () => this.#onTake(region);
        const button = element("button", { type: "button", className: "primary", onclick }, "Restore this");
        return [outlineOf(region, size), placed(button, region, size)];
      }),
    );
  }
}

function lineOf({ path, radius }: Stroke): SVGElement {
  const line = document.createElementNS(SVG, "polyline");
  // The first point is given twice, or a dab would draw nothing.
  line.setAttribute("points", [path[0], ...path].map(({ x, y }) => `${x},${y}`).join(" "));
  line.setAttribute("stroke-width", String(2 * radius));
  return line;
}

const outlineOf = (region: Region, size: Size) => placed(element("div", { className: "box" }), region, size);

function placed(target: HTMLElement, { left, top, width, height }: Region, size: Size): HTMLElement {
  const shares = {
    left: left / size.width,
    top: top / size.height,
    width: width / size.width,
    height: height / size.height,
  };
  for (const [name, share] of Object.entries(shares))
    target.style.setProperty(`--${name}`, `${100 * share}%`);
  return target;
}
