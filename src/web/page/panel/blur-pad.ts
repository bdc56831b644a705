import { toRgba } from "../../../compare/display.js";
import type { Psf } from "../../../engine/psf/psf.js";
import { areSame } from "../../album/choices.js";
import { element } from "../../viewer/dom.js";
import { drawPsf } from "../../viewer/draw-psf.js";
import { onGesture, type Point } from "../../viewer/gestures.js";

/** The canvas's side: several times its size on the page, for dense screens. */
const SIDE = 336;
/** The pad spans this many times the PSF, which leaves room to drag it larger, and at least `LEAST_SPAN` pixels. */
const ROOM = 1.5;
const LEAST_SPAN = 13;
const HANDLE = { radius: 14, colour: "#f0a23c", rim: 5 };

/** The PSF, enlarged, with a handle to drag. Its points are in the picture's pixels from the centre, with y upward. */
export class BlurPad {
  readonly #canvas: HTMLCanvasElement;
  #span = LEAST_SPAN;
  #shown: { psf?: Psf; handle?: Point } = {};
  #isHeld = false;

  constructor(canvas: HTMLCanvasElement, onDrag: (to: Point) => void) {
    this.#canvas = Object.assign(canvas, { width: SIDE, height: SIDE });
    onGesture(canvas, {
      sharesWithScrolling: () => true,
      step: ({ at }) => {
        if (!this.#shown.handle) return;
        this.#isHeld = true;
        const { left, top, width } = canvas.getBoundingClientRect();
        onDrag({
          x: ((at.x - left) / width - 0.5) * this.#span,
          y: (0.5 - (at.y - top) / width) * this.#span,
        });
      },
      end: () => {
        this.#isHeld = false;
        this.#draw();
      },
    });
  }

  show(psf?: Psf, handle?: Point): void {
    if (psf === this.#shown.psf && areSame(handle, this.#shown.handle)) return;
    this.#shown = { psf, handle };
    this.#draw();
  }

  #draw(): void {
    const { psf, handle } = this.#shown;
    this.#canvas.classList.toggle("draggable", handle !== undefined);
    const context = this.#canvas.getContext("2d") as CanvasRenderingContext2D;
    // This resets the context, which Safari before 17.2 has no method for.
    this.#canvas.width = SIDE;
    if (!psf) return;
    const { width, height } = psf;
    // The scale holds still under the pointer.
    if (!this.#isHeld) this.#span = Math.max(LEAST_SPAN, ROOM * Math.max(width, height));
    const scale = SIDE / this.#span;
    const taps = element("canvas", { width, height });
    const pixels = new ImageData(Uint8ClampedArray.from(toRgba(drawPsf(psf))), width);
    taps.getContext("2d")?.putImageData(pixels, 0, 0);
    context.translate(SIDE / 2, SIDE / 2);
    context.imageSmoothingEnabled = false;
    const corner = (side: number) => -((side >> 1) + 0.5) * scale;
    context.drawImage(taps, corner(width), corner(height), width * scale, height * scale);
    if (!handle) return;
    context.arc(handle.x * scale, -handle.y * scale, HANDLE.radius, 0, 2 * Math.PI);
    context.fillStyle = HANDLE.colour;
    context.lineWidth = HANDLE.rim;
    context.fill();
    context.stroke();
  }
}
