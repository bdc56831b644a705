import { onGesture, pointOf } from "./gestures.js";
import type { Viewer } from "./viewer.js";

/** Turning the wheel this far doubles the zoom. A touchpad's pinch comes as a wheel with Ctrl, in far smaller steps. */
const WHEEL_PIXELS = { turned: 300, pinched: 70 };
const WHEEL_LINE_PIXELS = 30;

/** Lets a mouse or fingers on `frame` work the viewer. */
export function followPointers(viewer: Viewer, frame: HTMLElement, divider: HTMLElement): void {
  let movesDivider = false;
  let percentAtStart = 0;
  onGesture(frame, {
    begin(target) {
      movesDivider = target === divider || !viewer.canPan();
      percentAtStart = viewer.percent;
    },
    takesPinches: true,
    sharesWithScrolling: () => movesDivider,
    step({ at, moved, spread }) {
      if (spread) {
        // Two fingers never land at once, and the first may have slid the divider.
        movesDivider = false;
        viewer.percent = percentAtStart;
        viewer.zoomBy(spread, at);
      }
      if (movesDivider) viewer.divideAt(viewer.pictureAt(at).x);
      else viewer.pan(-moved.x, -moved.y);
    },
  });
  frame.ondblclick = (event) => viewer.toggleZoom(viewer.pictureAt(pointOf(event)));
  const turn = (event: WheelEvent) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE_PIXELS);
    viewer.zoomBy(2 ** (-pixels / WHEEL_PIXELS[event.ctrlKey ? "pinched" : "turned"]), pointOf(event));
  };
  frame.addEventListener("wheel", turn, { passive: false });
}
