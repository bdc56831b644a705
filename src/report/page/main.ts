import type { ReportData } from "../entry.js";
import { showDetails } from "./details.js";
import { byId } from "./dom.js";
import { bindKeys } from "./keys.js";
import { PictureList } from "./list.js";
import { Viewer } from "./viewer.js";

const { entries }: ReportData = JSON.parse(byId("data").textContent ?? "");

/** The address names the picture, so that a link or a reload leads back to it. */
const fragmentOf = (name: string) => `#${new URLSearchParams({ picture: name })}`;
const linkedIndex = () =>
  Math.max(
    0,
    entries.findIndex(({ name }) => fragmentOf(name) === location.hash),
  );

const viewer = new Viewer();
const list = new PictureList(entries, (entry) => {
  showDetails(entry);
  viewer.show(entry);
  history.replaceState(null, "", fragmentOf(entry.name));
});
bindKeys(list, viewer);
list.select(linkedIndex());
addEventListener("hashchange", () => list.select(linkedIndex()));
