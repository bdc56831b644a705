import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readPicture } from "../../src/io/index.js";
import { runCommand, startCommand, until } from "../support/command.js";
import { filesUnder, scratchFolder } from "../support/folders.js";
import { examplesIn, isServer } from "../support/manual.js";
import { ROOT, runScript, runVitest, userProject } from "../support/project.js";
import { softFile } from "../support/soft-pictures.js";

const PAGES = ["README.md", "docs/library.md", "docs/solver.md", "docs/testing.md"];

const defocused = await softFile({ size: 256, psf: "disk:3" });

function projectWith(name, code, page) {
  const project = userProject({ [name]: code });
  cpSync(join(ROOT, "images"), join(project, "images"), { recursive: true });
  // Finding the sample's shake takes seconds, so the manual's examples get a small defocused scene in its place.
  if (page !== "README.md") writeFileSync(join(project, "images/blurred.png"), defocused);
  return project;
}

describe.each(PAGES)("in %s", (page) => {
  const examples = examplesIn(page).filter((code) => !isServer(code));
  const isTest = (code) => code.includes('from "vitest"');
  const isNodeTest = (code) => code.includes('from "node:test"');

  test.each(examples.filter((code) => !isTest(code) && !isNodeTest(code)))(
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

  test.each(examples.filter(isNodeTest))(
    "Node's test %$ fails until its picture is accepted",
    async (code) => {
      const cwd = projectWith("example.js", code, page);
      const codes = [];
      for (const UPDATE of ["", "1", ""])
        codes.push((await runCommand([], { cwd, main: "example.js", env: { UPDATE } })).code);
      expect(codes).toEqual([1, 0, 0]);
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

test("the README's commands run twice in a row, and only the changed picture fails", async () => {
  const lines = examplesIn("README.md", "sh").flatMap(
    (code) => code.match(/(?<=npm start -- )[^#\n]+/g) ?? [],
  );
  const names = filesUnder(ROOT, "images");
  const samples = await Promise.all(
    names.map(async (name, seed) => [`images/${name}`, await softFile({ seed })]),
  );
  const cwd = scratchFolder(Object.fromEntries(samples));
  for (const _ of ["first", "second"]) {
    const failures = [];
    for (const line of lines) {
      const { code, stderr } = await runCommand(line.trim().split(/ +/), { cwd });
      if (code !== 0) failures.push(stderr);
    }
    expect(failures).toEqual([expect.stringMatching(/^different: text.png/)]);
  }
});

test("the manual's server restores an upload, refuses a bad one, and outlives a client that leaves", async () => {
  const cwd = userProject({ "server.js": examplesIn("docs/library.md").find(isServer) });
  const { output } = startCommand([], { cwd, main: "server.js", env: { PORT: "0" } });
  await until(() => output.stdout.includes("\n"));
  const address = output.stdout.trim();
  const post = (body, signal) => fetch(address, { method: "POST", body, signal });

  await post(defocused, AbortSignal.timeout(20)).catch(() => {});
  const refused = await post("words");
  expect([refused.status, await refused.text()]).toEqual([
    422,
    expect.stringContaining("the picture's bytes"),
  ]);
  const picture = await readPicture(new Uint8Array(await (await post(defocused)).arrayBuffer()));
  expect(picture).toMatchObject({ format: "jpeg", pages: [{ width: 256 }], record: { content: "restored" } });
  expect([(await fetch(address)).status, output.stderr]).toEqual([200, ""]);
});
