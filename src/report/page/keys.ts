import { byId } from "../../web/viewer/dom.js";
import { type KeyAction, onKey, viewerAction } from "../../web/viewer/keys.js";
import type { PictureList } from "./list.js";
import type { Stage } from "./stage.js";

const PAGE_ROWS = 10;

export function bindKeys(list: PictureList, stage: Stage): void {
  const search = byId<HTMLInputElement>("search");
  const anywhere: Record<string, KeyAction> = {
    arrowup: () => list.move(-1),
    arrowdown: () => list.move(1),
    pageup: () => list.move(-PAGE_ROWS),
    pagedown: () => list.move(PAGE_ROWS),
    escape: () => byId("list").focus(),
  };
  const whileTyping: typeof anywhere = { ...anywhere, enter: anywhere.escape };
  const otherwise: typeof anywhere = {
    ...anywhere,
    home: () => list.move(-Infinity),
    end: () => list.move(Infinity),
    n: () => stage.stepArea(1),
    p: () => stage.stepArea(-1),
    "/": () => search.select(),
  };
  // A control keeps the keys that work it only if Tab led to it. After a click or a drag they do what the footer says.
  let cameByTab = false;
  addEventListener("pointerdown", () => {
    cameByTab = false;
  });
  onKey((key, focused, withShift) => {
    cameByTab ||= key === "tab";
    if (focused === search) return whileTyping[key];
    const target = cameByTab ? focused : byId<HTMLInputElement>("list");
    if (target.id === "order" || (target.type === "range" && (key === "home" || key === "end")))
      return undefined;
    return viewerAction(stage.viewer, key, target, withShift) ?? otherwise[key];
  });
}
