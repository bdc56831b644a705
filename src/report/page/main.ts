import { byId } from "../../web/viewer/dom.js";
import type { ReportData } from "../entry.js";
import { showDetails } from "./details.js";
import { bindKeys } from "./keys.js";
import { PictureList } from "./list.js";
import { reportViewer, showPictures } from "./stage.js";

const { kind, entries }: ReportData = JSON.parse(byId("data").textContent ?? "");

/** The address names the picture, so that a link or a reload leads back to it. */
const fragmentOf = (name: string) => `#${new URLSearchParams({ picture: name })}`;
const linkedIndex = () =>
  Math.max(
    0,
    entries.findIndex(({ name }) => fragmentOf(name) === location.hash),
  );

const viewer = reportViewer(kind);
const list = new PictureList(entries, (entry) => {
  showDetails(entry);
  showPictures(viewer, entry);
  history.replaceState(null, "", fragmentOf(entry.name));
});
bindKeys(list, viewer);
list.select(linkedIndex());
addEventListener("hashchange", () => list.select(linkedIndex()));
