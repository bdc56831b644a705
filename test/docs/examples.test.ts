import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readPicture } from "../../src/io/index.js";
import { filesUnder } from "../support/folders.js";
import { ROOT, runScript, runVitest, userProject } from "../support/project.js";

const PAGES = ["README.md", "docs/library.md", "docs/solver.md", "docs/testing.md"];

function projectWith(name, code, page) {
  const project = userProject({ [name]: code });
  cpSync(join(ROOT, "images"), join(project, "images"), { recursive: true });
  // Finding the sample's shake takes seconds, so the manual's examples get a straight motion in its place.
  if (page !== "README.md") cpSync(join(ROOT, "images/text.png"), join(project, "images/blurred.png"));
  return project;
}

describe.each(PAGES)("in %s", (page) => {
  const examples = [...readFileSync(join(ROOT, page), "utf8").matchAll(/^```js\n(.*?)^```/gms)].map(
    ([, code]) => code,
  );
  const isTest = (code) => code.includes('from "vitest"');

  test.each(examples.filter((code) => !isTest(code)))(
    "example %$ runs, and writes and prints what it says",
    async (code) => {
      const project = projectWith("example.js", code, page);
      const run = await runScript(project, "example.js");
      expect(run).toMatchObject({ code: 0, stderr: "" });
      for (const [, printed] of code.matchAll(/console\.log\(.*\); \/\/ (.+)/g))
        expect(run.stdout).toContain(printed);
      for (const [, name] of code.matchAll(/toFile\("(.+?)"\)/g)) {
        expect((await readPicture(join(project, name))).pages).toHaveLength(1);
      }
    },
  );

  test.each(examples.filter(isTest))("example test %$ writes its snapshots", async (code) => {
    const project = projectWith("example.test.js", code, page);
    expect(await runVitest(project)).toMatchObject({ code: 0 });
    expect(filesUnder(project, "__image_snapshots__")).toHaveLength(
      code.match(/toMatchImageSnapshot/g).length,
    );
  });
});
