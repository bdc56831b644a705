import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { ReportData } from "./entry.js";

/** Tells a report from someone's own index.html. It must stay as it is, so that older reports are recognised. */
export const GENERATOR_TAG = '<meta name="generator" content="potential-restore">';

/** The bundles of ./page, by a path that holds from src/ and from dist/ alike. */
const bundle = (name: string) => readFile(new URL(`../../dist/report/${name}`, import.meta.url), "utf8");

/** The whole page. Users' text enters it only as JSON, and the script shows it only as text nodes. */
export async function renderPage(data: ReportData): Promise<string> {
  const [script, style] = await Promise.all([bundle("page.js"), bundle("page.css")]);
  const hash = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const policy = `default-src 'none'; img-src 'self' file: data:; script-src ${hash(script)}; style-src ${hash(style)}`;
  const isComparison = data.kind === "compare";
  const title = isComparison ? "Comparison report" : "Restoration report";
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
  <div id="filters" role="group" aria-label="Show only"></div>
  <input id="search" type="search" placeholder="Filter by name" aria-label="Filter by name">
  <div id="list" role="listbox" aria-label="Pictures" tabindex="0"></div>
  <p id="nothing" hidden>No pictures.</p>
</nav>
<main>
  <header>
    <span id="status"></span>
    <h2 id="name"></h2>
    <p id="summary"></p>
  </header>
  <div id="tools"></div>
  <div id="stage">
    <p id="blank">There is no picture to show.</p>
    <p id="fault" hidden>A picture did not load. Keep this page beside its folder of pictures.</p>
  </div>
  <footer>
    <span><kbd>↑</kbd><kbd>↓</kbd> picture</span>
    <span><kbd>←</kbd><kbd>→</kbd> slider</span>
    <span><kbd>F</kbd> flip</span>
    ${isComparison ? "<span><kbd>D</kbd> difference</span>" : ""}
    <span><kbd>Z</kbd> 100%</span>
    <span><kbd>Shift</kbd>+ arrows pan</span>
    <span><kbd>/</kbd> filter</span>
  </footer>
</main>
<aside id="details" aria-label="Figures"></aside>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
</body>
</html>
`;
}
