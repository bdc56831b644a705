import type { Region, Size } from "../../engine/image.js";
import { addSegments, checkSegment, element } from "./dom.js";
import { clamp, type Point } from "./gestures.js";
import { followPointers } from "./pointers.js";

export type Layer = "before" | "after" | "diff";
type View = Layer | "split";

/** How the picture lies in the frame. Lengths are in the screen's own pixels. */
export interface Sight {
  frame: Size;
  /** The picture's top left corner, from the frame's. */
  origin: Point;
  /** Screen pixels to a picture's pixel. */
  zoom: number;
  isFitted: boolean;
}

export interface ViewerOptions {
  /** What the frame is centred in. */
  stage: HTMLElement;
  /** Takes the buttons for the view and the zoom. */
  tools: HTMLElement;
  labels: { before: string; after: string };
  /** The zoom of "Fit", given the largest that the stage has room for. */
  fit: (room: number) => number;
  onMove?: (sight: Sight) => void;
}

/** Bottom to top. */
export const LAYERS: Layer[] = ["after", "before", "diff"];
/** The zoom that follows the stage's size. */
const FIT = 0;
const ZOOM_BUTTONS = [FIT, 1, 2, 4];
const MOST_ZOOM = 16;
/** `lookAt` enlarges a region at most this much, and to at most this share of the stage, so that its surroundings show. */
const CLOSE_LOOK = { zoom: 4, share: 0.5 };

/**
 * Layers of one picture on top of each other, with a slider between before and after, zoom and panning.
 * A layer fills the frame. It either draws itself in `onMove`, or holds a `.plane`, which is laid over the picture.
 */
export class Viewer {
  readonly #options: ViewerOptions;
  readonly #frame = element("div", { id: "frame" });
  readonly #surface = element("div", { id: "picture", role: "group", ariaLabel: "Picture", tabIndex: 0 });
  readonly #slider = element("input", { id: "slider", type: "range", step: "any", value: "50" });
  readonly #views: HTMLInputElement[];
  readonly #zooms: HTMLInputElement[];
  #layers: Layer[] = [];
  #size: Size = { width: 1, height: 1 };
  /** The point of the picture that is kept in the middle, as far as its edges allow. */
  #centre: Point = { x: 0, y: 0 };
  #chosenView: View = "split";
  #chosenZoom = FIT;
  #sight: Sight = { frame: this.#size, origin: this.#centre, zoom: 1, isFitted: true };

  constructor(options: ViewerOptions) {
    this.#options = options;
    const { stage, tools, labels } = options;
    const [views, zooms] = ["View", "Zoom"].map((ariaLabel) => element("div", { ariaLabel }));
    const viewLabels = Object.entries({ split: "Slider", ...labels, diff: "Difference" });
    const zoomLabels = ZOOM_BUTTONS.map((zoom) => [`${zoom}`, zoom ? `${100 * zoom}%` : "Fit"] as const);
    this.#views = addSegments(views, "view", viewLabels, (view) => this.#setView(view as View));
    this.#zooms = addSegments(zooms, "zoom", zoomLabels, (zoom) => this.#setZoom(Number(zoom)));
    tools.append(views, zooms);

    const divider = element("div", { id: "divider" });
    const tags = Object.entries(labels).map(([layer, label]) =>
      element("span", { className: "tag", id: `${layer}-tag` }, label),
    );
    this.#slider.ariaLabel = `Divide ${labels.before} from ${labels.after}`;
    this.#frame.append(this.#surface, ...tags, this.#slider, divider);
    stage.prepend(this.#frame);

    this.#slider.oninput = () => this.#placeDivider();
    followPointers(this, this.#frame, divider);
    new ResizeObserver(() => this.#layOut()).observe(stage);
  }

  /** How far across the frame the slider is. */
  get percent(): number {
    return this.#slider.valueAsNumber;
  }

  set percent(percent: number) {
    this.#slider.valueAsNumber = percent;
    this.#placeDivider();
  }

  /** `focus` is where a zoomed view opens. */
  show(size: Size, layers: Partial<Record<Layer, HTMLElement>>, focus?: Point): void {
    // The frames of a burst keep their place, so that one detail can be followed through them.
    const isResized = size.width !== this.#size.width || size.height !== this.#size.height;
    this.#centre = focus ?? (isResized ? { x: size.width / 2, y: size.height / 2 } : this.#centre);
    this.#size = { width: size.width, height: size.height };
    this.#layers = LAYERS.filter((layer) => layers[layer]);
    this.#surface.replaceChildren(
      ...this.#layers.map((layer) => element("div", { className: `layer ${layer}` }, layers[layer] ?? "")),
    );
    for (const radio of this.#views)
      (radio.parentElement as HTMLElement).hidden = !this.#offers(radio.value as View);
    this.#setView(this.#chosenView);
    this.#layOut();
  }

  /** Back to the whole picture, with the slider in the middle. */
  reset(): void {
    this.percent = 50;
    this.#setView("split");
    this.#setZoom(FIT);
  }

  /** Centres on a region, at a whole zoom where that is larger than "Fit". */
  lookAt({ left, top, width, height }: Region): void {
    const room = this.#room();
    const filling = CLOSE_LOOK.share * Math.min(room.width / width, room.height / height);
    const zoom = Math.min(CLOSE_LOOK.zoom, Math.floor(filling));
    this.#centre = { x: left + width / 2, y: top + height / 2 };
    this.#setZoom(zoom > this.#fittingZoom() ? zoom : FIT);
  }

  /** The part of the picture that is in the frame, and the part of that which the slider leaves to "after". */
  inSight(): { whole: Region; after: Region } {
    const { frame, origin, zoom } = this.#sight;
    const [left, top] = [-origin.x / zoom, -origin.y / zoom];
    const whole = { left, top, width: frame.width / zoom, height: frame.height / zoom };
    const hidden = this.#view() === "split" ? (whole.width * this.percent) / 100 : 0;
    return { whole, after: { ...whole, left: left + hidden, width: whole.width - hidden } };
  }

  /** The point of the picture that lies at this point of the window. */
  pictureAt({ x, y }: Point): Point {
    const { left, top } = this.#frame.getBoundingClientRect();
    const { origin, zoom } = this.#sight;
    return {
      x: ((x - left) * devicePixelRatio - origin.x) / zoom,
      y: ((y - top) * devicePixelRatio - origin.y) / zoom,
    };
  }

  flip(): void {
    this.#setView(this.#view() === "before" ? "after" : "before");
  }

  toggleDiff(): void {
    if (this.#offers("diff")) this.#setView(this.#view() === "diff" ? "split" : "diff");
  }

  toggleZoom(centre = this.#centre): void {
    this.#centre = centre;
    this.#setZoom(this.#chosenZoom === FIT ? 1 : FIT);
  }

  /** The picture stays put under `anchor`, a point of the window. */
  zoomBy(factor: number, anchor?: Point): void {
    const fitting = this.#fittingZoom();
    const { zoom: former } = this.#sight;
    const zoom = clamp(former * factor, Math.min(1, fitting), Math.max(MOST_ZOOM, fitting));
    const middle = this.#middle();
    const fixed = anchor ? this.pictureAt(anchor) : middle;
    const kept = former / zoom;
    this.#centre = { x: fixed.x + (middle.x - fixed.x) * kept, y: fixed.y + (middle.y - fixed.y) * kept };
    this.#setZoom(zoom === fitting ? FIT : zoom);
  }

  slide(percent: number): void {
    this.percent += percent;
    this.#setView("split");
  }

  /** Puts the slider through this column of the picture, as far as the frame allows. */
  divideAt(x: number): void {
    const { left, width } = this.inSight().whole;
    this.percent = (100 * (x - left)) / width;
  }

  /** In CSS pixels. */
  pan(dx: number, dy: number): void {
    const { frame, zoom } = this.#sight;
    const moved = (axis: "x" | "y", side: keyof Size, by: number) => {
      const within = (at: number) =>
        clamp(at, frame[side] / zoom / 2, this.#size[side] - frame[side] / zoom / 2);
      return within(within(this.#centre[axis]) + (by * devicePixelRatio) / zoom);
    };
    this.#centre = { x: moved("x", "width", dx), y: moved("y", "height", dy) };
    this.#layOut();
  }

  canPan(): boolean {
    return this.#frame.classList.contains("pannable");
  }

  #offers(view: View): boolean {
    return view === "split" ? this.#offers("before") && this.#offers("after") : this.#layers.includes(view);
  }

  /** The chosen view, or the nearest that this picture has. */
  #view(): View {
    return [this.#chosenView, "split" as const, ...LAYERS].find((view) => this.#offers(view)) ?? "after";
  }

  #setView(view: View): void {
    this.#chosenView = view;
    this.#frame.dataset.view = this.#view();
    checkSegment(this.#views, this.#view());
    this.#placeDivider();
  }

  #setZoom(zoom: number): void {
    this.#chosenZoom = zoom;
    this.#layOut();
  }

  #room(): Size {
    const { clientWidth, clientHeight } = this.#options.stage;
    const [width, height] = [clientWidth, clientHeight].map((side) =>
      Math.max(1, Math.floor(side * devicePixelRatio)),
    );
    return { width, height };
  }

  #fittingZoom(): number {
    const room = this.#room();
    return this.#options.fit(Math.min(room.width / this.#size.width, room.height / this.#size.height));
  }

  /** Everything falls on whole pixels of the screen, so that 100% shows the picture's own. */
  #layOut(): void {
    const room = this.#room();
    const isFitted = this.#chosenZoom === FIT;
    const zoom = isFitted ? this.#fittingZoom() : this.#chosenZoom;
    const [across, down] = (["width", "height"] as const).map((side) => {
      const shown = Math.max(1, Math.round(this.#size[side] * zoom));
      const frame = Math.min(shown, room[side]);
      const centre = this.#centre[side === "width" ? "x" : "y"];
      const origin = clamp(Math.round(frame / 2 - centre * zoom), frame - shown, 0);
      const lengths = { margin: (room[side] - frame) >> 1, frame, origin, shown };
      for (const [name, length] of Object.entries(lengths))
        this.#frame.style.setProperty(`--${name}-${side}`, `${length / devicePixelRatio}px`);
      return lengths;
    });
    const frame = { width: across.frame, height: down.frame };
    this.#sight = { frame, origin: { x: across.origin, y: down.origin }, zoom, isFitted };
    this.#frame.classList.toggle("enlarged", zoom >= 1);
    this.#frame.classList.toggle("pannable", across.shown > across.frame || down.shown > down.frame);
    checkSegment(this.#zooms, String(this.#chosenZoom));
    this.#options.onMove?.(this.#sight);
  }

  #middle(): Point {
    const { left, top, width, height } = this.inSight().whole;
    return { x: left + width / 2, y: top + height / 2 };
  }

  #placeDivider(): void {
    this.#frame.style.setProperty("--divider", `${this.#slider.value}%`);
  }
}
