import { byId } from "../../web/viewer/dom.js";
import type { ReportData, ReportEntry } from "../entry.js";
import { showDetails } from "./details.js";
import { bindKeys } from "./keys.js";
import { PictureList } from "./list.js";
import { showRun } from "./run.js";
import { Stage } from "./stage.js";

const data: ReportData = JSON.parse(byId("data").textContent ?? "");
const { kind, entries } = data;

const stage = new Stage(kind);
const list = new PictureList(entries, (entry) => {
  show(entry);
  // The address names the picture, so that a link or a reload leads back to it.
  history.replaceState(null, "", `#${new URLSearchParams({ picture: entry.name })}`);
});

function show(entry: ReportEntry): void {
  showDetails(entry);
  stage.show(entry);
}

function followLink(): void {
  const wanted = new URLSearchParams(location.hash.slice(1)).get("picture");
  const linked =
    wanted === null
      ? entries[0]
      : (entries.find(({ name }) => name === wanted) ??
        entries.find(({ name }) => name.normalize() === wanted.normalize()));
  list.select(linked);
  if (linked || wanted === null) return;
  show({
    name: wanted,
    status: "skipped",
    summary: "This report has no picture of that name.",
    figures: [],
    notes: [],
    pictures: {},
  });
  byId("status").textContent = "not found";
}

document.body.classList.add(kind);
showRun(data);
bindKeys(list, stage);
followLink();
addEventListener("hashchange", followLink);
