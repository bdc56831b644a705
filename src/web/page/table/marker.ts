import type { Region, Size } from "../../../engine/image.js";
import type { Entry } from "../../album/entry.js";
import { isStroke, type Mark } from "../../album/marks.js";
import { byId, setTexts } from "../../viewer/dom.js";
import { clamp, type Gesture, onGesture, type Point } from "../../viewer/gestures.js";
import type { Viewer } from "../../viewer/viewer.js";
import { describeMarks } from "../wording.js";
import { MarkLayer } from "./mark-layer.js";

const TOOLS = ["box", "brush"] as const;
type Tool = (typeof TOOLS)[number];

const HINTS: Record<Tool, string> = {
  box: "Drag a box round the blurred part.",
  brush: "Paint over the blurred part. Zoom in for a finer brush, and press Brush when done.",
};
/** In CSS pixels. The brush is a fingertip, its path needs no closer points than `step`, and a thinner box is a slip. */
const SIZES = { brushRadius: 22, step: 4, leastBox: 8 };

/** Lets the user say which part to restore: by a box, by a brush, or by a tap on a suggestion. */
export class Marker {
  readonly #viewer: Viewer;
  readonly #layer = new MarkLayer((suggestion) => this.#add(suggestion));
  #entry: Entry | undefined;
  #size: Size = { width: 1, height: 1 };
  #tool: Tool | undefined;
  /** Where the present drag has been, in the picture. */
  #trail: Point[] = [];

  constructor(viewer: Viewer) {
    this.#viewer = viewer;
    for (const tool of TOOLS) byId(tool).onclick = () => this.pickUp(tool === this.#tool ? undefined : tool);
    const keepMarks = (end: number) => {
      const live = this.#entry?.live;
      live?.change({ marks: live.choices.marks.slice(0, end) });
    };
    byId("undo").onclick = () => keepMarks(-1);
    byId("clear").onclick = () => {
      keepMarks(0);
      this.pickUp(undefined);
    };
    onGesture(this.#layer.plane, {
      begin: (_, at) => {
        this.#trail = [this.#viewer.pictureAt(at)];
      },
      isActive: () => this.#tool !== undefined,
      takesPinches: true,
      sharesWithScrolling: () => false,
      step: (gesture) => this.#follow(gesture),
      end: (isCancelled) => this.#finish(isCancelled),
    });
  }

  show(entry: Entry, size: Size): void {
    if (entry !== this.#entry) [this.#tool, this.#trail] = [undefined, []];
    this.#entry = entry;
    this.#size = { width: size.width, height: size.height };
    this.#redraw();
  }

  /** With no tool, a drag is the viewer's again. */
  pickUp(tool: Tool | undefined): void {
    [this.#tool, this.#trail] = [tool, []];
    this.#redraw();
  }

  /** The picture's pixels to a CSS pixel. */
  #scale(): number {
    return this.#size.width / this.#layer.plane.getBoundingClientRect().width;
  }

  #follow({ at, moved, spread }: Gesture): void {
    const [last, next] = [this.#trail.at(-1), this.#viewer.pictureAt(at)];
    if (spread) {
      // The first finger of a pinch has drawn nothing.
      this.#trail = [];
      this.#viewer.zoomBy(spread, at);
      this.#viewer.pan(-moved.x, -moved.y);
    } else if (last && this.#tool === "box") this.#trail = [this.#trail[0], next];
    else if (last && Math.hypot(next.x - last.x, next.y - last.y) >= SIZES.step * this.#scale())
      this.#trail.push(next);
    this.#redraw();
  }

  #finish(isCancelled: boolean): void {
    const mark = isCancelled ? undefined : this.#drawn();
    if (mark) this.#add(mark);
    this.pickUp(mark && this.#tool === "box" ? undefined : this.#tool);
  }

  #add(mark: Mark): void {
    const live = this.#entry?.live;
    live?.change({ marks: [...live.choices.marks, mark] });
    // Or the part might lie wholly on the side of Before.
    const { left, width } = isStroke(mark) ? boxRound(mark.path, this.#size) : mark;
    this.#viewer.divideAt(left + width / 2);
  }

  /** What the present drag has made so far. */
  #drawn(): Mark | undefined {
    if (this.#trail.length === 0) return undefined;
    const scale = this.#scale();
    const path = this.#trail.map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y) }));
    if (this.#tool === "brush") return { path, radius: Math.ceil(SIZES.brushRadius * scale) };
    const box = boxRound(path, this.#size);
    return Math.min(box.width, box.height) >= SIZES.leastBox * scale ? box : undefined;
  }

  #redraw(): void {
    if (!this.#entry) return;
    const { choices, suggestions } = this.#entry.live;
    const [{ marks }, tool, drawn] = [choices, this.#tool, this.#drawn()];
    this.#layer.show(this.#size, drawn ? [...marks, drawn] : marks, tool ? [] : suggestions);
    byId("marks").dataset.tool = tool ?? "none";
    for (const own of TOOLS) byId(own).ariaPressed = String(own === tool);
    for (const id of ["undo", "clear"]) byId<HTMLButtonElement>(id).disabled = marks.length === 0;
    setTexts({ "part-hint": tool ? HINTS[tool] : describeMarks(marks.length, marks.some(isStroke)) });
  }
}

function boxRound(points: Point[], { width, height }: Size): Region {
  const xs = points.map(({ x }) => clamp(x, 0, width));
  const ys = points.map(({ y }) => clamp(y, 0, height));
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  return { left, top, width: Math.max(...xs) - left, height: Math.max(...ys) - top };
}
