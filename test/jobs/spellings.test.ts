import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { planRun } from "../../src/jobs/plan/plan.js";
import { scratchFolder } from "../support/folders.js";

// A card's exFAT: it finds a file under any spelling, lists it under its own, and numbers each spelling anew.
vi.mock("node:fs", async (importOriginal) => {
  const real = await importOriginal();
  const fold = (name) => name.normalize().toLowerCase();
  const stored = (path) =>
    path.split("/").reduce((folder, name) => {
      const names = real.existsSync(`${folder}/`) ? real.readdirSync(`${folder}/`) : [];
      return `${folder}/${names.find((one) => fold(one) === fold(name)) ?? name}`;
    });
  let inodes = 0n;
  return {
    ...real,
    existsSync: (path) => real.existsSync(stored(path)),
    readdirSync: (path, options) => real.readdirSync(stored(path), options),
    realpathSync: Object.assign((path) => real.realpathSync(path), { native: (path) => path }),
    statSync(path, options) {
      const found = real.statSync(stored(path), options);
      return found && Object.assign(found, { ino: ++inodes });
    },
  };
});

test.each([
  ["DCIM/IMG_0001.JPG", "DCIM", "DCIM", ".jpg"],
  ["DCIM/a.png", "DCIM", "dcim", undefined],
  ["caf\u00e9/a.png", "caf\u00e9", "cafe\u0301", undefined],
])("on a card, %s is not replaced from %s into %s", (file, input, output, format) => {
  const card = scratchFolder({ [file]: "x" });
  expect(fs.existsSync(join(card, output))).toBe(true);
  expect(() => planRun({ inputs: [join(card, input)], output: join(card, output), format })).toThrow(
    "would overwrite the input",
  );
});

test("on a card, two outputs that differ in case alone clash", () => {
  const card = scratchFolder({ "a/x.png": "x", "b/X.PNG": "x" });
  const inputs = ["a", "b"].map((name) => join(card, name));
  expect(() => planRun({ inputs, output: join(card, "out") })).toThrow("would both be written");
});
