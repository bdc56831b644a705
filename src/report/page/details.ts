import { byId, element } from "../../web/viewer/dom.js";
import type { ReportEntry } from "../entry.js";
import { plot } from "./plot.js";

const section = (title: string, content: Node) => element("section", {}, element("h3", {}, title), content);

/** Fills the heading and the side panel. */
export function showDetails({ name, status, summary, figures, notes, pictures, trace }: ReportEntry): void {
  byId("name").textContent = name;
  byId("summary").textContent = summary;
  Object.assign(byId("status"), { className: status, textContent: status });

  const sections: HTMLElement[] = [];
  if (figures.length) {
    const rows = figures.flatMap(([label, value]) => [element("dt", {}, label), element("dd", {}, value)]);
    sections.push(section("Figures", element("dl", {}, ...rows)));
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
  byId("details").replaceChildren(...sections);
}
