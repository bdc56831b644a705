import type { Viewer } from "./viewer.js";

export type KeyAction = () => void;

const SLIDER_STEP_PERCENT = 5;
const PAN_STEP_PIXELS = 80;
const ZOOM_STEP = Math.SQRT2;
const ARROWS: Record<string, [number, number]> = {
  arrowleft: [-1, 0],
  arrowright: [1, 0],
  arrowup: [0, -1],
  arrowdown: [0, 1],
};

/** Runs the action that `actionFor` finds for a key, given in lower case. The browser's own shortcuts are left to it. */
export function onKey(
  actionFor: (key: string, target: HTMLInputElement, withShift: boolean) => KeyAction | undefined,
): void {
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const action = actionFor(event.key.toLowerCase(), event.target as HTMLInputElement, event.shiftKey);
    if (!action) return;
    event.preventDefault();
    action();
  });
}

export function viewerAction(
  viewer: Viewer,
  key: string,
  target: HTMLInputElement,
  withShift: boolean,
): KeyAction | undefined {
  if (key in ARROWS) {
    const [dx, dy] = ARROWS[key];
    if (withShift || (target.id === "picture" && viewer.canPan()))
      return () => viewer.pan(dx * PAN_STEP_PIXELS, dy * PAN_STEP_PIXELS);
    // A control that has the focus keeps the keys that work it.
    const isControl = target instanceof HTMLInputElement && target.id !== "slider";
    return dx === 0 || isControl ? undefined : () => viewer.slide(dx * SLIDER_STEP_PERCENT);
  }
  const zoomIn = () => viewer.zoomBy(ZOOM_STEP);
  const actions: Record<string, KeyAction> = {
    f: () => viewer.flip(),
    d: () => viewer.toggleDiff(),
    z: () => viewer.toggleZoom(),
    "+": zoomIn,
    "=": zoomIn,
    "-": () => viewer.zoomBy(1 / ZOOM_STEP),
  };
  return actions[key];
}
