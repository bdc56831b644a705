import { byId } from "./dom.js";
import type { PictureList } from "./list.js";
import type { Viewer } from "./viewer.js";

const SLIDER_STEP_PERCENT = 5;
const PAN_STEP_PIXELS = 80;
const PAGE_ROWS = 10;
const ARROWS: Record<string, [number, number]> = {
  arrowleft: [-1, 0],
  arrowright: [1, 0],
  arrowup: [0, -1],
  arrowdown: [0, 1],
};

export function bindKeys(list: PictureList, viewer: Viewer): void {
  const search = byId<HTMLInputElement>("search");
  const anywhere: Record<string, () => void> = {
    arrowup: () => list.move(-1),
    arrowdown: () => list.move(1),
    pageup: () => list.move(-PAGE_ROWS),
    pagedown: () => list.move(PAGE_ROWS),
    escape: () => byId("list").focus(),
  };
  const whileTyping = { ...anywhere, enter: anywhere.escape };
  const otherwise = {
    ...anywhere,
    home: () => list.move(-Infinity),
    end: () => list.move(Infinity),
    arrowleft: () => viewer.slide(-SLIDER_STEP_PERCENT),
    arrowright: () => viewer.slide(SLIDER_STEP_PERCENT),
    f: () => viewer.flip(),
    d: () => viewer.toggleDiff(),
    z: () => viewer.toggleZoom(),
    "/": () => search.select(),
  };

  function actionFor(key: string, target: HTMLInputElement, withShift: boolean): (() => void) | undefined {
    if (target === search) return whileTyping[key as keyof typeof whileTyping];
    if (key in ARROWS && (withShift || (target.id === "scroller" && viewer.canPan()))) {
      return () => viewer.pan(ARROWS[key][0] * PAN_STEP_PIXELS, ARROWS[key][1] * PAN_STEP_PIXELS);
    }
    // A control that has the focus keeps the keys that work it.
    if (target.type === "radio" && (key === "arrowleft" || key === "arrowright")) return undefined;
    if (target.type === "range" && (key === "home" || key === "end")) return undefined;
    return otherwise[key as keyof typeof otherwise];
  }

  document.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const action = actionFor(event.key.toLowerCase(), event.target as HTMLInputElement, event.shiftKey);
    if (!action) return;
    event.preventDefault();
    action();
  };
}
