import { byId, element } from "../../web/viewer/dom.js";
import type { ReportEntry } from "../entry.js";
import { classOfStatus } from "./list.js";
import { plot } from "./plot.js";
import { formatTime } from "./run.js";

const section = (title: string, ...content: Node[]) =>
  element("section", {}, element("h3", {}, title), ...content);

const table = (rows: ReportEntry["figures"]) =>
  element(
    "dl",
    {},
    ...rows.flatMap(([label, value]) => [element("dt", {}, label), element("dd", {}, value)]),
  );

/** Fills the heading and the side panel. */
export function showDetails(entry: ReportEntry): void {
  const { name, status, summary, figures, pictures, trace, advice, record, madeAt } = entry;
  const notes = madeAt
    ? [`From the run of ${formatTime(madeAt)}. This one skipped it.`, ...entry.notes]
    : entry.notes;
  byId("name").textContent = name;
  byId("summary").textContent = summary;
  Object.assign(byId("status"), { className: classOfStatus(status), textContent: status });

  const sections: HTMLElement[] = [];
  if (figures.length) sections.push(section("Figures", table(figures)));
  if (advice) {
    const command = advice.command ? [element("code", {}, advice.command)] : [];
    sections.push(section("What to do", element("p", {}, advice.text), ...command));
  }
  if (notes.length) {
    sections.push(section("Notes", element("ul", {}, ...notes.map((note) => element("li", {}, note)))));
  }
  if (pictures.psf) {
    sections.push(
      section("Point spread function", element("img", { id: "psf", src: pictures.psf.url, alt: summary })),
    );
  }
  if (trace?.length) {
    for (const [column, title] of ["Objective f", "Potential φ"].entries()) {
      const points = trace.map(([iteration, ...values]): [number, number] => [iteration, values[column]]);
      sections.push(section(title, plot(title, points)));
    }
  }
  if (record) {
    const { version, psf, options } = record;
    const rows = Object.entries({ Version: version, PSF: psf, ...options }).filter(
      ([, value]) => value !== undefined,
    );
    const asText = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));
    sections.push(section("Made with", table(rows.map(([key, value]) => [key, asText(value)]))));
  }
  byId("details").replaceChildren(...sections);
}
