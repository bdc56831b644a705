import { byId } from "../../web/viewer/dom.js";
import { type KeyAction, onKey, viewerAction } from "../../web/viewer/keys.js";
import type { Viewer } from "../../web/viewer/viewer.js";
import type { PictureList } from "./list.js";

const PAGE_ROWS = 10;

export function bindKeys(list: PictureList, viewer: Viewer): void {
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
    "/": () => search.select(),
  };
  onKey((key, target, withShift) => {
    if (target === search) return whileTyping[key];
    if (target.type === "range" && (key === "home" || key === "end")) return undefined;
    return viewerAction(viewer, key, target, withShift) ?? otherwise[key];
  });
}
