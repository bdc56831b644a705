import { byId } from "../../web/viewer/dom.js";
import type { ReportData } from "../entry.js";

/** In the reader's own time zone. */
export function formatTime(iso: string): string {
  return new Date(iso).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
}

/** Says when and by what the report was made, and whether it is whole. */
export function showRun({ madeAt, command, version, hasEnded, entries }: ReportData): void {
  byId("made").textContent = formatTime(madeAt);
  byId("version").textContent = `Made by version ${version}, with`;
  byId("command").textContent = command;
  const unreached = entries.filter(({ status }) => status === "not reached").length;
  if (unreached === 0) return;
  const state = hasEnded ? "The run was stopped" : "The run is still going, or was killed";
  const files = unreached === 1 ? "1 file was" : `${unreached.toLocaleString("en")} files were`;
  Object.assign(byId("unfinished"), { hidden: false, textContent: `${state}: ${files} not reached.` });
}
