import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { builtFile } from "../threads/package.js";
import { AREA_NOUNS, type ReportData } from "./entry.js";

/** Tells a report from someone's own index.html. It must stay as it is, so that older reports are recognised. */
export const GENERATOR_TAG = '<meta name="generator" content="potential-restore">';

/** The bundles of ./page. */
const bundle = (name: string) => readFile(builtFile(`report/${name}`), "utf8");

const DATA_TAG = '<script id="data" type="application/json">';

/** The data of a page that `renderPage` wrote. Pages of other versions hold other fields, and a damaged one none. */
export function dataOfPage(page: string): Partial<ReportData> {
  try {
    return JSON.parse(page.split(DATA_TAG)[1].split("</script>")[0]);
  } catch {
    return {};
  }
}

/** The whole page. Users' text enters it only as JSON, and the script shows it only as text nodes. */
export async function renderPage(data: ReportData): Promise<string> {
  const [script, style] = await Promise.all([bundle("page.js"), bundle("page.css")]);
  const hash = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const policy = `default-src 'none'; img-src 'self' file: data:; script-src ${hash(script)}; style-src ${hash(style)}`;
  const isComparison = data.kind === "compare";
  const title = isComparison ? "Comparison report" : "Restoration report";
  const area = AREA_NOUNS[data.kind];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
${GENERATOR_TAG}
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body class="no-picture">
<nav aria-label="Pictures">
  <h1>${title}</h1>
  <noscript>This report needs JavaScript.</noscript>
  <details id="run"><summary id="made"></summary><span id="version"></span><code id="command"></code></details>
  <p id="unfinished" role="status" hidden></p>
  <div id="filters" role="group" aria-label="Show only"></div>
  <div id="finders">
    <input id="search" type="search" placeholder="Filter" aria-label="Filter by name">
    <select id="order" aria-label="Order" hidden></select>
  </div>
  <div id="list" role="listbox" aria-label="Pictures" tabindex="0"></div>
  <p id="nothing" hidden>No pictures.</p>
</nav>
<main>
  <header>
    <span id="status"></span>
    <h2 id="name"></h2>
    <p id="summary"></p>
  </header>
  <div id="tools">
    <div id="areas" role="group" aria-label="Marked areas" hidden>
      <button id="previous-area" aria-label="Previous ${area}">‹</button>
      <span id="area-count" role="status"></span>
      <button id="next-area" aria-label="Next ${area}">›</button>
    </div>
  </div>
  <div id="stage">
    <p id="blank">There is no picture to show.</p>
    <p id="fault" hidden>A picture did not load. Keep this page beside its folder of pictures.</p>
  </div>
  <footer>
    <span><kbd>↑</kbd><kbd>↓</kbd> picture</span>
    <span><kbd>←</kbd><kbd>→</kbd> slider</span>
    <span><kbd>F</kbd> flip</span>
    ${isComparison ? "<span><kbd>D</kbd> difference</span>" : ""}
    ${data.entries.some(({ areas }) => areas?.length) ? `<span><kbd>N</kbd><kbd>P</kbd> next, previous ${area}</span>` : ""}
    <span><kbd>Z</kbd> 100%</span>
    <span><kbd>Shift</kbd>+ arrows pan</span>
    <span><kbd>/</kbd> filter</span>
  </footer>
</main>
<aside id="details" aria-label="Figures"></aside>
${DATA_TAG}${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
</body>
</html>
`;
}
