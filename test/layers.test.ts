import { readFileSync } from "node:fs";
import { join, posix, sep } from "node:path";
import { expect, test } from "vitest";
import { filesUnder } from "./support/folders.js";
import { ROOT } from "./support/project.js";

/** The folders of src/, from the top. Each imports only from those after it. The entry points are above them all. */
const LAYERS = [
  ...["cli/", "web/", "library/", "report/", "web/viewer/", "compare/", "jobs/", "threads/", "io/"],
  ...["simulate/", "lp/", "engine/", "solver/", "checks/"],
];

const depthOf = (path) => LAYERS.findLastIndex((layer) => path.startsWith(layer));
const sources = filesUnder(ROOT, "src")
  .filter((path) => path.endsWith(".ts"))
  .map((path) => path.replaceAll(sep, "/"));

function importsOf(path) {
  const code = readFileSync(join(ROOT, "src", path), "utf8");
  return [...code.matchAll(/(?:from |import ?\(?)"(\.[^"]+)\.js"/g)].map(([, target]) =>
    posix.join(posix.dirname(path), `${target}.ts`),
  );
}

test("every folder of src/ has its layer, and imports point downward", () => {
  expect(sources.filter((path) => path.includes("/") && depthOf(path) < 0)).toEqual([]);
  const upward = sources.flatMap((path) =>
    importsOf(path)
      .filter((target) => depthOf(target) < depthOf(path))
      .map((target) => `${path} imports ${target}`),
  );
  expect(upward).toEqual([]);
});
