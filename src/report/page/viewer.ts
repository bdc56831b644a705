import type { Layer, ReportEntry } from "../entry.js";
import { byId, element, setSize } from "./dom.js";

type View = Layer | "split";

/** Bottom to top. */
const LAYERS: Layer[] = ["after", "before", "diff"];
/** The zoom that fits the stage. Any other is the number of screen pixels to a picture's pixel. */
const FIT = 0;

const radios = (name: string) => [...document.querySelectorAll<HTMLInputElement>(`input[name=${name}]`)];

/** The stage: one entry's pictures on top of each other, with the slider, the zoom and panning. */
export class Viewer {
  private readonly stage = byId("stage");
  private readonly frame = byId("frame");
  private readonly scroller = byId("scroller");
  private readonly canvas = byId("canvas");
  private readonly slider = byId<HTMLInputElement>("slider");
  private pictures: ReportEntry["pictures"] = {};
  private size = { width: 1, height: 1 };
  /** The point of the picture that is kept in the middle. */
  private centre = { x: 0, y: 0 };
  /** CSS pixels to a picture's pixel. */
  private scale = 1;
  private chosenView: View = "split";
  private zoom = FIT;

  constructor() {
    for (const radio of radios("view")) radio.onchange = () => this.setView(radio.value as View);
    for (const radio of radios("zoom")) radio.onchange = () => this.setZoom(Number(radio.value));
    this.slider.oninput = () => this.placeDivider();
    this.scroller.onscroll = () => this.followScroll();
    this.scroller.ondblclick = (event) => {
      const { left, top } = this.canvas.getBoundingClientRect();
      this.centre = { x: (event.clientX - left) / this.scale, y: (event.clientY - top) / this.scale };
      this.toggleZoom();
    };
    onDrag(byId("divider"), (event) => this.slideTo(event));
    onDrag(this.scroller, (event, dx, dy) => (this.canPan() ? this.pan(-dx, -dy) : this.slideTo(event)));
    new ResizeObserver(() => this.layOut()).observe(this.stage);
  }

  show({ pictures, focus, outline }: ReportEntry): void {
    this.pictures = pictures;
    const layers = LAYERS.flatMap((layer) => (pictures[layer] ? [{ layer, ...pictures[layer] }] : []));
    const width = Math.max(1, ...layers.map((layer) => layer.width));
    const height = Math.max(1, ...layers.map((layer) => layer.height));
    // The frames of a burst keep their place, so that one detail can be followed through them.
    const isResized = width !== this.size.width || height !== this.size.height;
    this.centre = focus ?? (isResized ? { x: width / 2, y: height / 2 } : this.centre);
    this.size = { width, height };
    const place = (
      target: HTMLElement,
      box: { left?: number; top?: number; width: number; height: number },
    ) => {
      const [across, down] = [100 / width, 100 / height];
      target.style.cssText = `left: ${(box.left ?? 0) * across}%; top: ${(box.top ?? 0) * down}%;
        width: ${box.width * across}%; height: ${box.height * down}%`;
      return target;
    };
    const fault = byId("fault");
    fault.hidden = true;
    this.canvas.replaceChildren(
      ...layers.map((picture) => {
        const image = element("img", { src: picture.url, alt: picture.layer, draggable: false });
        image.onerror = () => image.isConnected && fault.removeAttribute("hidden");
        const layer = element("div", { className: `layer ${picture.layer}` }, place(image, picture));
        if (picture.layer === "diff" && outline)
          layer.append(place(element("div", { id: "outline" }), outline));
        return layer;
      }),
    );
    document.body.classList.toggle("no-picture", layers.length === 0);
    for (const radio of radios("view")) {
      (radio.parentElement as HTMLElement).hidden = !this.offers(radio.value as View);
    }
    this.setView(this.chosenView);
    this.layOut();
  }

  flip(): void {
    this.setView(this.view() === "before" ? "after" : "before");
  }

  toggleDiff(): void {
    if (this.offers("diff")) this.setView(this.view() === "diff" ? "split" : "diff");
  }

  toggleZoom(): void {
    this.setZoom(this.zoom === FIT ? 1 : FIT);
  }

  slide(percent: number): void {
    this.slider.valueAsNumber += percent;
    this.setView("split");
  }

  pan(dx: number, dy: number): void {
    this.scroller.scrollBy(dx, dy);
  }

  canPan(): boolean {
    const { scrollWidth, clientWidth, scrollHeight, clientHeight } = this.scroller;
    return scrollWidth > clientWidth || scrollHeight > clientHeight;
  }

  private offers(view: View): boolean {
    return view === "split" ? this.offers("before") && this.offers("after") : view in this.pictures;
  }

  /** The chosen view, or the nearest that this entry has. */
  private view(): View {
    return [this.chosenView, "split" as const, ...LAYERS].find((view) => this.offers(view)) ?? "after";
  }

  private setView(view: View): void {
    this.chosenView = view;
    this.frame.dataset.view = this.view();
    for (const radio of radios("view")) radio.checked = radio.value === this.view();
    this.placeDivider();
  }

  private setZoom(zoom: number): void {
    this.zoom = zoom;
    this.layOut();
  }

  private layOut(): void {
    const { width, height } = this.size;
    const { clientWidth, clientHeight } = this.stage;
    const fitting = Math.min(clientWidth / width, clientHeight / height) * devicePixelRatio;
    // A small picture grows by a whole factor, so that its pixels stay square and even.
    const zoom = this.zoom === FIT ? Math.floor(fitting) || fitting : this.zoom;
    this.scale = zoom / devicePixelRatio;
    const [shownWidth, shownHeight] = [width * this.scale, height * this.scale];
    setSize(this.canvas, shownWidth, shownHeight);
    setSize(this.frame, Math.min(shownWidth, clientWidth), Math.min(shownHeight, clientHeight));
    this.frame.classList.toggle("enlarged", zoom >= 1);
    this.frame.classList.toggle("pannable", this.canPan());
    this.scroller.scrollTo(
      this.centre.x * this.scale - this.scroller.clientWidth / 2,
      this.centre.y * this.scale - this.scroller.clientHeight / 2,
    );
    for (const radio of radios("zoom")) radio.checked = Number(radio.value) === this.zoom;
    this.placeDivider();
  }

  private followScroll(): void {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.scroller;
    if (this.canPan()) {
      this.centre = {
        x: (scrollLeft + clientWidth / 2) / this.scale,
        y: (scrollTop + clientHeight / 2) / this.scale,
      };
    }
    this.placeDivider();
  }

  private slideTo({ clientX }: PointerEvent): void {
    const { left, width } = this.frame.getBoundingClientRect();
    this.slider.valueAsNumber = (100 * (clientX - left)) / width;
    this.placeDivider();
  }

  /** The divider stays put on the screen while the picture moves beneath it. */
  private placeDivider(): void {
    const x = (this.slider.valueAsNumber / 100) * this.scroller.clientWidth;
    this.frame.style.setProperty("--divider", `${x}px`);
    this.frame.style.setProperty("--cut", `${x + this.scroller.scrollLeft}px`);
  }
}

function onDrag(target: HTMLElement, move: (event: PointerEvent, dx: number, dy: number) => void): void {
  let last: PointerEvent;
  target.onpointerdown = (event) => {
    if (event.button !== 0) return;
    target.setPointerCapture(event.pointerId);
    last = event;
    move(event, 0, 0);
  };
  target.onpointermove = (event) => {
    if (!target.hasPointerCapture(event.pointerId)) return;
    move(event, event.clientX - last.clientX, event.clientY - last.clientY);
    last = event;
  };
}
